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
        SELECT u.*, p.name,
            ARRAY(SELECT coach_id FROM coaching WHERE athlete_id = u.id ORDER BY 1) AS coach_ids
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


async def count_matches(db: Connection, user_id: UUID) -> int:
    sql = "SELECT count(*) FROM matches WHERE $1 IN (user_a, user_b) AND ended_at IS NULL"
    return int(await db.fetchval(sql, user_id))


async def drop_shared_assignments(db: Connection, user_id: UUID) -> list[tuple[UUID, UUID]]:
    """Programs that the user follows from someone else, or gave out. Returns (athlete, id)."""
    sql = """
        DELETE FROM program_assignments
        WHERE $1 IN (user_id, assigned_by) AND user_id <> assigned_by
        RETURNING user_id, id
    """
    return [(row[0], row[1]) for row in await db.fetch(sql, user_id)]


async def move(db: Connection, user_id: UUID, tenant_id: UUID) -> None:
    """What was shared with the old tenant turns private: nobody chose to show it to the new one."""
    await db.execute("UPDATE users SET tenant_id = $2 WHERE id = $1", user_id, tenant_id)
    for table in ("workouts", "meals"):
        sql = f"""
            UPDATE {table} SET tenant_id = $2, visibility = replace(visibility, 'tenant', 'private')
            WHERE user_id = $1
        """
        await db.execute(sql, user_id, tenant_id)
    await _copy_borrowed_templates(db, user_id)
    await db.execute("SELECT training_changed($1)", user_id)


async def _copy_borrowed_templates(db: Connection, user_id: UUID) -> None:
    """The user's own programs keep working, without a window into the old tenant's templates."""
    await db.execute(
        """
        WITH borrowed AS MATERIALIZED (
            SELECT t.*, gen_random_uuid() AS copy_id FROM templates t
            WHERE scope = 'tenant' AND id IN (
                SELECT template_id FROM program_days JOIN programs p ON p.id = program_id
                WHERE p.user_id = $1
            )
        ), copied AS (
            INSERT INTO templates (
                id, scope, user_id, created_by, name, description, category, difficulty,
                estimated_duration_s, exercises, exercise_ids, is_active
            )
            SELECT copy_id, 'user', $1, $1, name, description, category, difficulty,
                estimated_duration_s, exercises, exercise_ids, is_active
            FROM borrowed
        ), followed AS (
            UPDATE workouts w SET template_id = b.copy_id FROM borrowed b
            WHERE w.user_id = $1 AND w.template_id = b.id
        )
        UPDATE program_days d SET template_id = b.copy_id FROM borrowed b, programs p
        WHERE d.template_id = b.id AND p.id = d.program_id AND p.user_id = $1
        """,
        user_id,
    )
