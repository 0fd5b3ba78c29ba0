"""What moderators do to other people's accounts."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


class Ban(Record):
    user_id: UUID
    username: str
    note: str | None
    banned_by: UUID | None
    created_at: datetime


async def ban(db: Connection, user_id: UUID, moderator: UUID, note: str | None) -> None:
    """Also settles the open reports about the user."""
    await db.execute(
        """
        WITH noted AS (
            INSERT INTO bans (user_id, tenant_id, username, earlier_status, note, banned_by)
            SELECT id, tenant_id, username, status, $2, $3 FROM users WHERE id = $1
            ON CONFLICT (user_id) DO UPDATE
            SET earlier_status = excluded.earlier_status, note = $2, banned_by = $3
        ), settled AS (
            UPDATE reports
            SET status = 'actioned', note = $2, resolved_by = $3, resolved_at = now()
            WHERE reported_id = $1 AND status = 'open'
        )
        UPDATE users SET status = 'banned', status_changed_at = now() WHERE id = $1
        """,
        user_id,
        note,
        moderator,
    )


async def unban(db: Connection, user_id: UUID) -> None:
    await db.execute(
        """
        WITH lifted AS (DELETE FROM bans WHERE user_id = $1 RETURNING earlier_status)
        UPDATE users SET status = coalesce((TABLE lifted), 'active'), status_changed_at = now()
        WHERE id = $1
        """,
        user_id,
    )


async def clear_profile_text(db: Connection, user_id: UUID, field: Literal["name", "bio"]) -> None:
    await db.execute(f"UPDATE profiles SET {field} = NULL WHERE user_id = $1", user_id)


async def bans(db: Connection, before: tuple[datetime, UUID] | None, limit: int) -> list[Ban]:
    """The newest first."""
    sql = """
        SELECT * FROM bans WHERE $1::timestamptz IS NULL OR (created_at, user_id) < ($1, $2::uuid)
        ORDER BY created_at DESC, user_id DESC LIMIT $3
    """
    return await fetch_all(db, Ban, sql, *(before or (None, None)), limit)
