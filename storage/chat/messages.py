"""Reading messages. They are written by the SQL function send_message()."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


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
    return await fetch_all(
        db,
        Message,
        """
        SELECT * FROM messages WHERE conversation_id = $1 AND number < $2
        ORDER BY number DESC LIMIT $3
        """,
        conversation_id,
        before,
        limit,
    )
