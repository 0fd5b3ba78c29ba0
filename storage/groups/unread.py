"""Finding unread messages in groups that deserve a push."""

from datetime import timedelta
from uuid import UUID

from storage.chat.messages import Message
from storage.chat.unread import Window
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

# Planning it would cost more than most sweeps do.
_PLANNING = """
    SET LOCAL plan_cache_mode = force_generic_plan; SET LOCAL jit = off;
    SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off
"""
# The cost is that of the window's messages plus the group's members, and not the product.
# OFFSET 0 keeps each look-up one by its key, whatever the planner believes of a group's size.
_AUDIBLE = """
    m.sender_id <> seat.user_id AND NOT EXISTS (
        SELECT FROM blocks WHERE (user_id, blocked_id) = (seat.user_id, m.sender_id)
        UNION ALL SELECT FROM blocks WHERE (user_id, blocked_id) = (m.sender_id, seat.user_id)
        OFFSET 0
    )
"""
_PUSHED = "pushed_messages WHERE (conversation_id, user_id) = (seat.group_id, seat.user_id)"
_LAST_UNTIL = """
    SELECT number FROM messages WHERE conversation_id = $4 AND sent_at <= {}
    ORDER BY number DESC LIMIT 1
"""
_CLAIM = f"""
    WITH aged AS MATERIALIZED (
        SELECT $4::uuid AS id, ({_LAST_UNTIL.format("$2")}) AS last,
            -- A message is a little older than its event, which is what the window goes by.
            coalesce(({_LAST_UNTIL.format("$1::timestamptz - interval '10 s'")}), 0) + 1 AS first
    ), candidates AS (
        SELECT group_id, user_id, read_number, first, last, NULL::integer AS mention
        FROM aged, LATERAL (
            SELECT * FROM group_members
            WHERE group_id = aged.id AND left_at IS NULL AND read_number < last OFFSET 0
        ) seat
        WHERE NOT EXISTS (
            SELECT FROM {_PUSHED} AND number > seat.read_number AND (
                SELECT sent_at FROM messages m
                WHERE (m.conversation_id, m.number) = (seat.group_id, pushed_messages.number)
            ) > $2 - $3::interval OFFSET 0
        )
        UNION ALL SELECT group_id, user_id, read_number, first, last, m.number
        FROM aged, LATERAL (
            SELECT number, unnest(mentions) AS named, (
                SELECT sender_id FROM messages
                WHERE (conversation_id, number) = (d.conversation_id, d.number)
            )
            FROM message_details d WHERE conversation_id = aged.id AND number BETWEEN first AND last
            OFFSET 0
        ) m, LATERAL (
            SELECT * FROM group_members WHERE (user_id, group_id) = (named, aged.id) OFFSET 0
        ) seat
        WHERE left_at IS NULL AND {_AUDIBLE}
            AND m.number > greatest(read_number, (SELECT number FROM {_PUSHED}))
    ), reachable AS MATERIALIZED (
        SELECT * FROM (
            SELECT group_id, user_id, read_number, first, last, max(mention) AS mention
            FROM candidates GROUP BY 1, 2, 3, 4, 5
        ) seat
        WHERE CASE WHEN EXISTS (
            SELECT FROM logins l JOIN push_tokens t ON t.login_id = l.id
            WHERE l.user_id = seat.user_id AND takes_topic(t, 'group') OFFSET 0
        ) THEN NOT is_muted(user_id, group_id) END
    ), unread AS (
        SELECT group_id, user_id, mention, m.number FROM reachable seat, LATERAL (
            SELECT number FROM messages m
            WHERE conversation_id = group_id AND number <= last AND {_AUDIBLE}
                AND number > greatest(first - 1, read_number, (SELECT number FROM {_PUSHED}))
            ORDER BY number DESC LIMIT 1
        ) m
    ), claimed AS (
        INSERT INTO pushed_messages AS p
        SELECT group_id, user_id, number FROM unread ORDER BY group_id, user_id
        ON CONFLICT (conversation_id, user_id) DO UPDATE SET number = excluded.number
        WHERE p.number < excluded.number
        RETURNING conversation_id, user_id
    )
    SELECT user_id, coalesce(mention, number) AS number
    -- IS TRUE makes it a hash, where a join might be a loop within a loop.
    FROM unread WHERE (group_id, user_id) IN (SELECT * FROM claimed) IS TRUE
"""


class Unread(Record):
    user_id: UUID
    number: int


async def stirred(db: Connection, window: Window) -> list[UUID]:
    """The groups that had a message in the window. It needs the owner's rights."""
    await db.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
    # With LIKE, the planner might go through the whole of every group's log.
    sql = """
        SELECT substr(room, 7)::uuid FROM room_events
        WHERE created_at > $1 AND created_at <= $2 AND name = 'chat:message'
            AND left(room, 6) = 'group:' AND EXISTS (SELECT FROM groups)
        GROUP BY room
    """
    return [row[0] for row in await db.fetch(sql, *window)]


async def claim(db: Connection, group_id: UUID, window: Window, calm: timedelta) -> list[Unread]:
    """For each member with a device, the window's last unread message, or its last mention of them.

    Each comes only once. While the last push's message is unread and younger than `calm`, only a
    mention comes. It needs the owner's rights.
    """
    await db.execute(_PLANNING)
    return await fetch_all(db, Unread, _CLAIM, *window, calm, group_id)


async def last(db: Connection, group_id: UUID, after: int, until: int) -> Message | None:
    """The last of somebody else's that the caller can see."""
    sql = """
        SELECT * FROM messages
        WHERE conversation_id = $1 AND sender_id <> caller() AND number > $2 AND number <= $3
        ORDER BY number DESC LIMIT 1
    """
    return await fetch_optional(db, Message, sql, group_id, after, until)
