"""Searching the messages that the caller may see.

It reads them, since an index of their words would cost every message that is sent.
"""

from datetime import datetime
from uuid import UUID

from storage.chat.messages import Message, in_full
from storage.postgres import Connection
from storage.records import fetch_all

# How many of a conversation's latest messages are searched.
DEPTH_AMONG_ALL, DEPTH_ALONE = 5000, 200_000


async def newest(
    db: Connection,
    query: str,
    conversation_id: UUID | None,
    before: tuple[datetime, UUID] | None,
    limit: int,
) -> list[Message]:
    # The planner takes every conversation for a short one, and would sort the whole of each.
    await db.execute("SET LOCAL enable_sort = off; SET LOCAL jit = off")
    found = """
        SELECT found.* FROM (
            SELECT id, last_number - $3 AS after FROM conversations
            WHERE user_a = caller() OR user_b = caller()
            UNION ALL SELECT group_id,
                greatest(sees_after, (SELECT last_number FROM groups WHERE id = group_id) - $3)
            FROM group_members WHERE user_id = caller() AND left_at IS NULL
            OFFSET 0
        ) c, LATERAL (
            SELECT * FROM messages WHERE conversation_id = c.id AND number > c.after
                AND ($4::timestamptz IS NULL OR (sent_at, id) < ($4, $5::uuid))
                AND fold_for_search(body)
                    LIKE ALL ((SELECT nullif(search_patterns($1), '{}'))::text[])
            ORDER BY number DESC LIMIT $6
        ) found
        WHERE c.id = coalesce($2, c.id) ORDER BY found.sent_at DESC, found.id DESC LIMIT $6
    """
    sql = f"{in_full(found)} ORDER BY m.sent_at DESC, m.id DESC"
    depth = DEPTH_ALONE if conversation_id else DEPTH_AMONG_ALL
    return await fetch_all(
        db, Message, sql, query, conversation_id, depth, *(before or (None, None)), limit
    )
