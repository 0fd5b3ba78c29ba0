"""Accounts between their deletion and their erasure."""

from datetime import datetime, timedelta
from uuid import UUID

from storage.accounts.users import Status
from storage.postgres import Connection
from storage.records import Record, fetch_optional

GRACE = timedelta(days=30)


class Deletion(Record):
    earlier_status: Status
    erase_at: datetime
    is_due: bool


async def begin(db: Connection, user_id: UUID, earlier_status: Status) -> datetime:
    """Returns when the account will be erased."""
    sql = "INSERT INTO deletions VALUES ($1, $2, now() + $3::interval) RETURNING erase_at"
    erase_at: datetime = await db.fetchval(sql, user_id, earlier_status, GRACE)
    return erase_at


async def find(db: Connection, user_id: UUID) -> Deletion | None:
    sql = "SELECT *, erase_at <= now() AS is_due FROM deletions WHERE user_id = $1"
    return await fetch_optional(db, Deletion, sql, user_id)


async def cancel(db: Connection, user_id: UUID) -> None:
    await db.execute("DELETE FROM deletions WHERE user_id = $1", user_id)


async def make_due(db: Connection, user_id: UUID) -> None:
    await db.execute("UPDATE deletions SET erase_at = now() WHERE user_id = $1", user_id)


async def due(db: Connection) -> list[UUID]:
    rows = await db.fetch("SELECT user_id FROM deletions WHERE erase_at <= now() ORDER BY erase_at")
    return [row["user_id"] for row in rows]
