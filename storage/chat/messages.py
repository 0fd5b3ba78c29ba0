"""Reading, editing and erasing messages. They are written by store_message() in SQL."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class Attachment(Record):
    id: UUID
    width: int
    height: int
    bytes: int


class Shared(Record, omit_defaults=True):
    kind: Literal["workout", "template"]
    id: UUID
    # Only for moderators: in a report's evidence, and from group:review.
    words: str | None = None


class Reaction(Record):
    emoji: str
    user_ids: list[UUID]


class Message(Record, omit_defaults=True):
    id: UUID
    conversation_id: UUID
    sender_id: UUID
    number: int
    body: str
    client_id: str
    sent_at: datetime
    reply_to: int | None = None
    mentions: list[UUID] | None = None
    attachments: list[Attachment] | None = None
    shared: Shared | None = None
    # The sender wrote no text. An app that shows the rest of the message leaves `body` out.
    stand_in: bool | None = None
    edited_at: datetime | None = None
    # Only where messages are read. In events they differ by viewer, and come as chat:reacted.
    reactions: list[Reaction] | None = None


def in_full(messages: str) -> str:
    """The SQL for Messages, given that for rows of messages, which it calls `m`."""
    return f"""
        SELECT *, (
            SELECT json_agg(json_build_object('emoji', emoji, 'userIds', user_ids) ORDER BY emoji)
            FROM (
                SELECT emoji COLLATE "C", array_agg(user_id ORDER BY created_at) AS user_ids
                FROM reactions r WHERE (r.conversation_id, r.number) = (m.conversation_id, m.number)
                GROUP BY 1
            ) each_emoji
        ) AS reactions
        FROM ({messages}) m LEFT JOIN LATERAL (
            SELECT reply_to, mentions, attachments, shared, stand_in, edited_at
            FROM message_details d
            WHERE (d.conversation_id, d.number) = (m.conversation_id, m.number) OFFSET 0
        ) details ON true
    """


async def newest_before(
    db: Connection, conversation_id: UUID, before: int, limit: int
) -> list[Message]:
    sql = f"{in_full('SELECT * FROM messages_before($1, $2, $3)')} ORDER BY m.number DESC"
    return await fetch_all(db, Message, sql, conversation_id, before, limit)


async def numbered(
    db: Connection, conversation_id: UUID, numbers: Collection[int]
) -> list[Message]:
    some = "SELECT * FROM messages WHERE conversation_id = $1 AND number = ANY ($2)"
    sql = f"{in_full(some)} ORDER BY m.number"
    return await fetch_all(db, Message, sql, conversation_id, numbers)


async def find(
    db: Connection, conversation_id: UUID, number: int | None, message_id: UUID | None = None
) -> Message | None:
    """By its number, or else by its id, which means a walk back through the conversation."""
    one = f"""
        SELECT * FROM messages WHERE conversation_id = $1 AND {"number" if number else "id"} = $2
        ORDER BY number DESC LIMIT 1
    """
    return await fetch_optional(db, Message, in_full(one), conversation_id, number or message_id)


async def edit(db: Connection, message: Message, body: str, mentions: Collection[UUID]) -> None:
    sql = "SELECT edit_message($1, $2, $3, $4)"
    await db.execute(sql, message.conversation_id, message.number, body, mentions)


async def erase(db: Connection, conversation_id: UUID, number: int) -> Message | None:
    """From history, the room log and remembered results. None if it is not the caller's to."""
    sql = "SELECT * FROM erase_message($1, $2)"
    return await fetch_optional(db, Message, sql, conversation_id, number)


async def shared_words(db: Connection, message: Message) -> str | None:
    """Needs the owner's rights."""
    sql = """
        SELECT as_evidence(m) #>> '{shared, words}' FROM messages m
        WHERE (conversation_id, number) = ($1, $2)
    """
    words: str | None = await db.fetchval(sql, message.conversation_id, message.number)
    return words


async def is_sender_present(db: Connection, message: Message) -> bool:
    """A group keeps the messages of those who have left it."""
    sql = "SELECT NOT EXISTS (SELECT FROM group_people($1, ARRAY[$2::uuid]) WHERE role IS NULL)"
    return bool(await db.fetchval(sql, message.conversation_id, message.sender_id))


async def hidden_in_group(db: Connection, message: Message, people: Collection[UUID]) -> list[UUID]:
    """The members who cannot see this message, or are kept apart from any of these people."""
    sql = "SELECT hidden_in_group($1, $2, $3)"
    return await db.fetchval(sql, message.conversation_id, people, message.number) or []
