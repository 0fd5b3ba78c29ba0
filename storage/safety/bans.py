"""Bans. A deleted account can be restored, so it can be banned and unbanned like any other."""

from datetime import datetime
from uuid import UUID

from storage.accounts.users import Status
from storage.postgres import Connection
from storage.records import Record, fetch_all


class Ban(Record):
    user_id: UUID
    tenant_id: UUID
    username: str
    note: str | None
    banned_by: UUID | None
    created_at: datetime


async def newest(
    db: Connection, tenant_id: UUID | None, before: tuple[datetime, UUID] | None, limit: int
) -> list[Ban]:
    """Of one tenant, or for None of all that the caller administers."""
    sql = f"""
        SELECT * FROM bans WHERE {"tenant_id = $1" if tenant_id else "$1::uuid IS NULL"}
            AND ($2::timestamptz IS NULL OR (created_at, user_id) < ($2, $3::uuid))
        ORDER BY created_at DESC, user_id DESC LIMIT $4
    """
    return await fetch_all(db, Ban, sql, tenant_id, *(before or (None, None)), limit)


# What follows needs the owner's rights.


async def impose(db: Connection, user_id: UUID, note: str | None) -> bool:
    """Also settles their tenant's open reports about the user. False if they were banned before."""
    status = await _lasting_status(db, user_id)
    if status == "banned":
        return False
    await db.execute(
        """
        WITH noted AS (
            INSERT INTO bans (user_id, tenant_id, username, earlier_status, note, banned_by)
            SELECT id, tenant_id, username, $2, $3, actor() FROM users WHERE id = $1
            RETURNING tenant_id
        )
        UPDATE reports
        SET status = 'actioned', note = $3, resolved_by = actor(), resolved_at = now()
        WHERE reported_id = $1 AND status = 'open' AND tenant_id = (TABLE noted)
        """,
        user_id,
        status,
        note,
    )
    await _set_lasting_status(db, user_id, "banned")
    return True


async def lift(db: Connection, user_id: UUID) -> bool:
    """False if they were not banned."""
    sql = "DELETE FROM bans WHERE user_id = $1 RETURNING earlier_status"
    if status := await db.fetchval(sql, user_id):
        await _set_lasting_status(db, user_id, status)
    return bool(status)


async def _lasting_status(db: Connection, user_id: UUID) -> Status:
    """For a deleted account, the one that restoring it would bring back."""
    sql = """
        SELECT coalesce(earlier_status, status) FROM users LEFT JOIN deletions ON user_id = id
        WHERE id = $1
    """
    status: Status = await db.fetchval(sql, user_id)
    return status


async def _set_lasting_status(db: Connection, user_id: UUID, status: Status) -> None:
    sql = """
        WITH deleted AS (UPDATE deletions SET earlier_status = $2 WHERE user_id = $1)
        UPDATE users SET status = $2, status_changed_at = now()
        WHERE id = $1 AND status <> 'deleted'
    """
    await db.execute(sql, user_id, status)
