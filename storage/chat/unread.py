"""Finding unread messages that deserve a push. The sweep needs the owner's rights."""

from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from storage.chat.conversations import SNIPPET_LENGTH
from storage.postgres import Connection
from storage.records import Record, fetch_all


class Window(NamedTuple):
    since: datetime
    until: datetime


class Unread(Record):
    """The latest unread message of a conversation."""

    conversation_id: UUID
    user_id: UUID
    sender_id: UUID
    number: int


async def next_window(db: Connection, patience: timedelta, longest: timedelta) -> Window:
    """From where the last sweep ended, `longest` ago at most, until `patience` ago."""
    sql = """
        SELECT greatest((SELECT done_until FROM unread_push_sweep), now() - $2::interval),
            now() - $1::interval
    """
    [row] = await db.fetch(sql, patience, longest)
    return Window(*row)


async def finish(db: Connection, window: Window) -> None:
    await db.execute(
        """
        INSERT INTO unread_push_sweep AS s (done_until) VALUES ($1)
        ON CONFLICT (single) DO UPDATE SET done_until = greatest(s.done_until, $1)
        """,
        window.until,
    )


async def reachable_users(db: Connection, window: Window) -> list[UUID]:
    """Those with a push token whose room had a message in the window.

    The room log has an index by time already, so sending a message pays nothing for this.
    """
    await db.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
    rows = await db.fetch(
        """
        SELECT user_id FROM (
            SELECT substr(room, 6)::uuid AS user_id FROM room_events
            WHERE created_at > $1 AND created_at <= $2 AND name = 'chat:message'
                AND room LIKE 'user:%'
            GROUP BY room
        ) heard
        WHERE EXISTS (
            SELECT FROM logins l JOIN push_tokens t ON t.login_id = l.id
            WHERE l.user_id = heard.user_id OFFSET 0
        )
        """,
        *window,
    )
    return [row["user_id"] for row in rows]


async def claim(db: Connection, user_ids: list[UUID], window: Window) -> list[Unread]:
    """The conversations where these users left a message of the window unread, each only once."""
    await db.execute("SET LOCAL jit = off")
    return await fetch_all(
        db,
        Unread,
        """
        WITH recent AS (
            SELECT id, user_a AS user_id, read_a AS read_number, user_b AS sender_id, closed_at,
                active_at
            FROM conversations WHERE user_a = ANY ($1)
            UNION ALL SELECT id, user_b, read_b, user_a, closed_at, active_at
            FROM conversations WHERE user_b = ANY ($1)
        ), unread AS (
            SELECT c.id AS conversation_id, c.user_id, c.sender_id, latest.*
            FROM recent c
            LEFT JOIN pushed_messages p ON (p.conversation_id, p.user_id) = (c.id, c.user_id),
            LATERAL (
                SELECT number FROM messages
                WHERE conversation_id = c.id AND sender_id = c.sender_id
                    AND number > greatest(c.read_number, p.number)
                ORDER BY number DESC LIMIT 1
            ) latest,
            LATERAL (
                SELECT sent_at FROM messages
                WHERE conversation_id = c.id AND sender_id = c.sender_id AND sent_at <= $3
                    AND number > greatest(c.read_number, p.number)
                ORDER BY number DESC LIMIT 1
            ) waiting
            WHERE c.closed_at IS NULL AND c.active_at > $2 AND waiting.sent_at > $2
        ), claimed AS (
            INSERT INTO pushed_messages AS p
            SELECT conversation_id, user_id, number FROM unread ORDER BY conversation_id, user_id
            ON CONFLICT (conversation_id, user_id) DO UPDATE SET number = excluded.number
            WHERE p.number < excluded.number
            RETURNING conversation_id, user_id
        )
        SELECT unread.* FROM unread JOIN claimed USING (conversation_id, user_id)
        """,
        user_ids,
        # A message is a little older than its event, which is what the window goes by.
        window.since - timedelta(seconds=10),
        window.until,
    )


async def last_snippet(
    db: Connection, conversation_id: UUID, sender_id: UUID, after: int, until: int
) -> str | None:
    sql = f"""
        SELECT left(body, {SNIPPET_LENGTH}) FROM messages
        WHERE conversation_id = $1 AND sender_id = $2 AND number > $3 AND number <= $4
        ORDER BY number DESC LIMIT 1
    """
    snippet: str | None = await db.fetchval(sql, conversation_id, sender_id, after, until)
    return snippet


async def total(db: Connection) -> int:
    """The caller's unread messages, in all conversations that are not archived."""
    sql = """
        SELECT coalesce(sum(count_messages(id, partner_id, read_number)), 0) FROM (
            SELECT id, user_b AS partner_id, read_a AS read_number, last_number, stage
            FROM conversations WHERE user_a = caller()
            UNION ALL SELECT id, user_a, read_b, last_number, stage
            FROM conversations WHERE user_b = caller()
        ) mine
        WHERE last_number > read_number AND stage <> 'archived'
    """
    return int(await db.fetchval(sql))
