"""A tenant's members. All of this needs the owner's rights."""

from datetime import datetime
from uuid import UUID

from storage.accounts.users import Role, Status
from storage.postgres import Connection
from storage.records import Record, fetch_all


class Member(Record):
    id: UUID
    username: str
    name: str | None
    email: str | None
    role: Role
    status: Status
    coach_ids: list[UUID]
    created_at: datetime
    last_active_at: datetime


async def page(
    db: Connection,
    tenant_id: UUID,
    role: Role | None,
    status: str | None,
    query: str | None,
    after: tuple[datetime, UUID] | None,
    limit: int | None,
) -> list[Member]:
    """The oldest account first. Whoever has deleted theirs is left out."""
    sql = """
        SELECT u.*, p.name, ARRAY(
            SELECT c.id FROM coaching JOIN users c ON c.id = coach_id
            WHERE athlete_id = u.id AND c.status <> 'deleted' ORDER BY 1
        ) AS coach_ids
        FROM users u JOIN profiles p ON p.user_id = u.id
        WHERE u.tenant_id = $1 AND u.status <> 'deleted'
            AND u.role = coalesce($2, u.role) AND u.status = coalesce($3, u.status)
            AND (
                $4::text IS NULL
                OR strpos(lower(concat_ws(' ', u.username, u.email, p.name)), lower($4)) > 0
            )
            AND ($5::timestamptz IS NULL OR (u.created_at, u.id) > ($5, $6::uuid))
        ORDER BY u.created_at, u.id LIMIT $7
    """
    position = after or (None, None)
    return await fetch_all(db, Member, sql, tenant_id, role, status, query, *position, limit)


async def with_role(db: Connection, tenant_id: UUID, role: Role) -> list[UUID]:
    sql = "SELECT id FROM users WHERE tenant_id = $1 AND role = $2"
    return [row[0] for row in await db.fetch(sql, tenant_id, role)]


async def set_role(db: Connection, user_id: UUID, role: Role) -> None:
    await db.execute("UPDATE users SET role = $2 WHERE id = $1", user_id, role)


async def end_all_logins(db: Connection, tenant_id: UUID, reason: str) -> dict[UUID, list[UUID]]:
    """Does nothing to an active tenant. Returns the ended logins by user."""
    rows = await db.fetch(
        """
        WITH ended AS (
            UPDATE logins l SET ended_at = now(), end_reason = $2
            FROM users u JOIN tenants t ON t.id = u.tenant_id
            WHERE t.id = $1 AND NOT t.is_active AND l.user_id = u.id AND l.ended_at IS NULL
            RETURNING l.user_id, l.id
        )
        SELECT user_id, array_agg(id) FROM ended GROUP BY user_id
        """,
        tenant_id,
        reason,
    )
    return {row[0]: row[1] for row in rows}
