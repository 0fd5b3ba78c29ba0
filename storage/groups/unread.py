"""Finding unread messages in groups that deserve a push."""

from datetime import timedelta
from uuid import UUID

from storage.chat.messages import Message
from storage.chat.unread import Window
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

# Of one group in one sweep. Any more would make the same push.
LATEST = 1000


class Unread(Record):
    user_id: UUID
    number: int


async def stirred(db: Connection, window: Window) -> list[UUID]:
    """The groups that had a message in the window. It needs the owner's rights."""
    await db.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
    sql = """
        SELECT substr(room, 7)::uuid FROM room_events
        WHERE created_at > $1 AND created_at <= $2 AND name = 'chat:message' AND room LIKE 'group:%'
        GROUP BY room
    """
    return [row[0] for row in await db.fetch(sql, *window)]


async def claim(db: Connection, group_id: UUID, window: Window, calm: timedelta) -> list[Unread]:
    """For each member with a device, the window's last unread message, or its last mention of them.

    Each comes only once. While the last push's message is unread and younger than `calm`, only a
    mention comes. It needs the owner's rights.
    """
    await db.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
    return await fetch_all(
        db,
        Unread,
        f"""
        WITH recent AS MATERIALIZED (
            SELECT m.conversation_id, m.number, m.sender_id, d.mentions
            FROM messages_before($4, 2147483647, {LATEST}) m
            LEFT JOIN message_details d USING (conversation_id, number)
            -- A message is a little older than its event, which is what the window goes by.
            WHERE m.sent_at > $1::timestamptz - interval '10 seconds' AND m.sent_at <= $2
        ), unread AS (
            SELECT seat.group_id, seat.user_id, max(m.number) AS last,
                max(m.number) FILTER (WHERE seat.user_id = ANY (m.mentions)) AS mention,
                max(p.number) FILTER (WHERE p.number > seat.read_number) AS pushed
            FROM recent m JOIN group_members seat ON seat.group_id = m.conversation_id
            LEFT JOIN pushed_messages p
                ON (p.conversation_id, p.user_id) = (seat.group_id, seat.user_id)
            WHERE seat.left_at IS NULL AND m.number > greatest(seat.read_number, p.number)
                AND m.sender_id <> seat.user_id AND NOT EXISTS (
                    SELECT FROM blocks WHERE (user_id, blocked_id)
                        IN ((seat.user_id, m.sender_id), (m.sender_id, seat.user_id))
                )
            GROUP BY 1, 2
        ), claimed AS (
            INSERT INTO pushed_messages AS p SELECT group_id, user_id, last FROM unread
            WHERE NOT is_muted(user_id, group_id) AND EXISTS (
                SELECT FROM logins l JOIN push_tokens t ON t.login_id = l.id
                WHERE l.user_id = unread.user_id AND takes_topic(t, 'group') OFFSET 0
            ) AND (mention IS NOT NULL OR NOT EXISTS (
                SELECT FROM messages WHERE (conversation_id, number) = (group_id, pushed)
                    AND sent_at > $2 - $3::interval OFFSET 0
            ))
            ORDER BY group_id, user_id
            ON CONFLICT (conversation_id, user_id) DO UPDATE SET number = excluded.number
            WHERE p.number < excluded.number
            RETURNING conversation_id AS group_id, user_id
        )
        SELECT user_id, coalesce(mention, last) AS number
        FROM unread JOIN claimed USING (group_id, user_id)
        """,
        *window,
        calm,
        group_id,
    )


async def last(db: Connection, group_id: UUID, after: int, until: int) -> Message | None:
    """The last of somebody else's that the caller can see."""
    sql = """
        SELECT * FROM messages
        WHERE conversation_id = $1 AND sender_id <> caller() AND number > $2 AND number <= $3
        ORDER BY number DESC LIMIT 1
    """
    return await fetch_optional(db, Message, sql, group_id, after, until)
