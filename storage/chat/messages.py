"""Reading and erasing messages. They are written by store_message() in SQL."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class Message(Record):
    id: UUID
    conversation_id: UUID
    sender_id: UUID
    number: int
    body: str
    client_id: str
    sent_at: datetime


async def newest_before(
    db: Connection, conversation_id: UUID, before: int, limit: int
) -> list[Message]:
    sql = "SELECT * FROM messages_before($1, $2, $3)"
    return await fetch_all(db, Message, sql, conversation_id, before, limit)


async def find(
    db: Connection, conversation_id: UUID, number: int | None, message_id: UUID | None
) -> Message | None:
    """By its number, or else by its id, which means a walk back through the conversation."""
    sql = f"""
        SELECT * FROM messages WHERE conversation_id = $1 AND {"number" if number else "id"} = $2
        ORDER BY number DESC LIMIT 1
    """
    return await fetch_optional(db, Message, sql, conversation_id, number or message_id)


async def erase(db: Connection, conversation_id: UUID, number: int) -> Message | None:
    """From history, the room log and remembered results. None if it is not the caller's to."""
    sql = "SELECT * FROM erase_message($1, $2)"
    return await fetch_optional(db, Message, sql, conversation_id, number)
