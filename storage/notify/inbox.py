"""System messages. Row-level security keeps an operation to the caller's own."""

from datetime import datetime
from uuid import UUID

from msgspec import UNSET, UnsetType

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one


class InboxSender(Record):
    name: str
    photo: str


class InboxMessage(Record):
    id: UUID
    subject: str
    body: str
    sent_at: datetime
    is_read: bool
    # Missing only from an event that format 1 logged.
    sender: InboxSender | UnsetType = UNSET


async def insert(db: Connection, user_id: UUID, subject: str, body: str) -> InboxMessage:
    sql = "INSERT INTO inbox_messages (user_id, subject, body) VALUES ($1, $2, $3) RETURNING *"
    return await fetch_one(db, InboxMessage, sql, user_id, subject, body)


async def newest_before(
    db: Connection, before: tuple[datetime, UUID] | None, limit: int
) -> list[InboxMessage]:
    sql = """
        SELECT * FROM inbox_messages
        WHERE user_id = caller() AND ($1::timestamptz IS NULL OR (sent_at, id) < ($1, $2))
        ORDER BY sent_at DESC, id DESC LIMIT $3
    """
    return await fetch_all(db, InboxMessage, sql, *(before or (None, None)), limit)


async def unread_count(db: Connection) -> int:
    sql = "SELECT count(*) FROM inbox_messages WHERE user_id = caller() AND NOT is_read"
    return int(await db.fetchval(sql))


async def exists(db: Connection, message_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT true FROM inbox_messages WHERE id = $1", message_id))


async def mark_read(db: Connection, message_id: UUID | None) -> bool:
    """One message, or all. False if that changed nothing."""
    sql = """
        UPDATE inbox_messages SET is_read = true
        WHERE user_id = caller() AND id = coalesce($1, id) AND NOT is_read
    """
    return await db.execute(sql, message_id) != "UPDATE 0"


async def delete(db: Connection, message_id: UUID) -> None:
    await db.execute("DELETE FROM inbox_messages WHERE id = $1", message_id)
