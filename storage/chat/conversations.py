"""Conversations, as their members see them."""

from datetime import datetime, timedelta
from typing import Literal
from uuid import UUID

from storage.chat import mutes
from storage.errors import Refusal
from storage.postgres import Connection
from storage.profiles.profiles import Person, person_json
from storage.records import Record, fetch_all, fetch_optional

SNIPPET_LENGTH = 100

Status = Literal["active", "expired", "archived"]


class Conversation(Record):
    """A pair's or a group's."""

    id: UUID
    # None in a group.
    partner_id: UUID | None
    status: Status
    expires_at: datetime | None
    last_number: int


class ConversationSummary(Record):
    id: UUID
    match_id: UUID | None
    partner: Person
    status: Status
    expires_at: datetime | None
    active_at: datetime
    last_message_snippet: str | None
    last_number: int
    read_number: int
    partner_read_number: int
    unread_count: int
    muted: bool
    muted_until: datetime | None


_MINE = """
    SELECT *,
        CASE caller() WHEN user_a THEN user_b ELSE user_a END AS partner_id,
        CASE caller() WHEN user_a THEN read_a ELSE read_b END AS read_number,
        CASE caller() WHEN user_a THEN read_b ELSE read_a END AS partner_read_number,
        CASE WHEN stage = 'active' AND expires_at <= clock_timestamp() THEN 'expired' ELSE stage
        END AS status
    FROM conversations
"""


async def open_for_match(db: Connection, match_id: UUID, lifetime: timedelta | None) -> UUID:
    conversation_id: UUID = await db.fetchval(
        """
        INSERT INTO conversations (match_id, user_a, user_b, expires_at)
        SELECT id, user_a, user_b, now() + $2::interval FROM matches WHERE id = $1
        RETURNING id
        """,
        match_id,
        lifetime,
    )
    return conversation_id


async def get(db: Connection, conversation_id: UUID) -> Conversation:
    sql = f"""
        SELECT id, partner_id, status, expires_at, last_number FROM ({_MINE} WHERE id = $1) pair
        UNION ALL SELECT id, NULL, 'active', NULL, last_number FROM groups
        WHERE id = $1 AND in_group(id) LIMIT 1
    """
    conversation = await fetch_optional(db, Conversation, sql, conversation_id)
    if conversation is None:
        raise _no_such_conversation()
    return conversation


async def reopen(
    db: Connection, conversation_id: UUID, lifetime: timedelta | None
) -> datetime | None:
    """Returns when it expires now."""
    expires_at: datetime | None = await db.fetchval(
        """
        UPDATE conversations SET stage = 'active', expires_at = clock_timestamp() + $2::interval
        WHERE id = $1 RETURNING expires_at
        """,
        conversation_id,
        lifetime,
    )
    return expires_at


async def summary(db: Connection, conversation_id: UUID) -> ConversationSummary:
    sql = _summarised(f"{_MINE} WHERE id = $1")
    if found := await fetch_optional(db, ConversationSummary, sql, conversation_id):
        return found
    await get(db, conversation_id)
    raise Refusal("invalid", "conversationId names a group: see group:get.", "conversationId")


async def moderates(db: Connection, conversation_id: UUID, number: int) -> bool:
    """Whether the caller moderates the group that this message is in."""
    return bool(await db.fetchval("SELECT moderates($1, $2)", conversation_id, number))


async def summaries(
    db: Connection, before: tuple[datetime, UUID] | None, limit: int
) -> list[ConversationSummary]:
    """The most recently active first."""
    page = f"""
        {_MINE} WHERE (user_a = caller() OR user_b = caller())
            AND ($1::timestamptz IS NULL OR (active_at, id) < ($1, $2::uuid))
        ORDER BY active_at DESC, id DESC LIMIT $3
    """
    sql = f"{_summarised(page)} ORDER BY c.active_at DESC, c.id DESC"
    return await fetch_all(db, ConversationSummary, sql, *(before or (None, None)), limit)


def _summarised(conversations: str) -> str:
    return f"""
        SELECT c.*, {person_json("p")} AS partner, {mutes.columns("c.id")},
            CASE WHEN c.last_number > 0 THEN left(last_body(c.id, c.last_number), {SNIPPET_LENGTH})
            END AS last_message_snippet,
            CASE WHEN c.last_number > c.read_number
                THEN count_messages(c.id, c.partner_id, c.read_number) ELSE 0
            END AS unread_count
        FROM ({conversations}) c JOIN profiles p ON p.user_id = c.partner_id
    """


def _no_such_conversation() -> Refusal:
    return Refusal("not_found", "No such conversation.", "conversationId")
