"""Who is owed a digest. It needs the owner's rights."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all

ACTIVE_WITHIN = timedelta(days=14)

# Each gives the `count` for a row of `waiting`, and whether any of it `is_new`.
UNREAD_MESSAGES = """
    SELECT count(*), bool_or(m.sent_at > waiting.since) AS is_new
    FROM (
        SELECT id, last_number, CASE waiting.user_id WHEN user_a THEN read_a ELSE read_b END
        FROM conversations
        WHERE waiting.user_id IN (user_a, user_b) AND closed_at IS NULL AND stage <> 'archived'
        -- A group that nobody reads must not cost more each day.
        UNION ALL SELECT g.id, g.last_number, greatest(seat.read_number, g.last_number - 1000)
        FROM group_members seat JOIN groups g ON g.id = seat.group_id
        WHERE seat.user_id = waiting.user_id AND seat.left_at IS NULL
    ) c (id, last_number, read_number), LATERAL (
        -- OFFSET keeps the planner from reading all messages for each user.
        SELECT sender_id, sent_at FROM messages
        WHERE conversation_id = c.id AND number > c.read_number OFFSET 0
    ) m
    WHERE c.last_number > c.read_number AND NOT is_muted(waiting.user_id, c.id)
        AND m.sender_id <> waiting.user_id AND m.sent_at <= waiting.due_at
        AND m.sender_id NOT IN (
            SELECT blocked_id FROM blocks WHERE user_id = waiting.user_id
            UNION ALL SELECT user_id FROM blocks WHERE blocked_id = waiting.user_id
        )
"""
NEW_MATCHES = """
    SELECT count(*), count(*) > 0 AS is_new FROM matches
    WHERE waiting.user_id IN (user_a, user_b) AND ended_at IS NULL
        AND created_at > waiting.since AND created_at <= waiting.due_at
"""


class Owed(Record):
    user_id: UUID
    due_at: datetime
    since: datetime
    count: int


async def owed(
    db: Connection,
    topic: str,
    news: str,
    due_by_zone: Mapping[str, datetime],
    period: timedelta,
    limit: int,
) -> list[Owed]:
    """Those with news, longest without a digest first, so that a cap passes nobody over for good.

    A digest reaches back to the last one, or a week if there was none, and two weeks at most.
    """
    # The planner expects so many rows that it would spend a second compiling this.
    await db.execute("SET LOCAL jit = off")
    return await fetch_all(
        db,
        Owed,
        f"""
        SELECT waiting.user_id, waiting.due_at, waiting.since, news.count FROM (
            SELECT u.id AS user_id, zone.due_at, last.due_at AS last_due_at,
                greatest(
                    coalesce(last.due_at, zone.due_at - interval '7 days'),
                    zone.due_at - interval '14 days'
                ) AS since
            FROM users u JOIN tenants t ON t.id = u.tenant_id AND t.is_active
            JOIN unnest($2::text[], $3::timestamptz[]) zone (name, due_at)
                ON zone.name = u.tz
            LEFT JOIN digests last ON last.user_id = u.id AND last.topic = $1
            WHERE u.status = 'active' AND u.last_active_at > zone.due_at - $5::interval
                AND (last.due_at > zone.due_at - $4::interval) IS NOT TRUE
            ORDER BY last.due_at NULLS FIRST, zone.due_at
        ) waiting, LATERAL ({news}) news
        WHERE news.is_new ORDER BY waiting.last_due_at NULLS FIRST, waiting.due_at LIMIT $6
        """,
        topic,
        list(due_by_zone),
        list(due_by_zone.values()),
        _least_gap(period),
        ACTIVE_WITHIN,
        limit,
    )


async def count_again(db: Connection, news: str, digest: Owed) -> int:
    sql = f"""
        SELECT news.count
        FROM (VALUES ($1::uuid, $2::timestamptz, $3::timestamptz)) waiting (user_id, due_at, since),
            LATERAL ({news}) news
        WHERE news.is_new
    """
    return await db.fetchval(sql, digest.user_id, digest.due_at, digest.since) or 0


async def claim(db: Connection, topic: str, digest: Owed, period: timedelta) -> bool:
    """True for one of the workers that try."""
    sql = """
        INSERT INTO digests AS d VALUES ($1, $2, $3)
        ON CONFLICT (user_id, topic) DO UPDATE SET due_at = $3
        WHERE d.due_at <= $3::timestamptz - $4::interval RETURNING true
    """
    return bool(await db.fetchval(sql, digest.user_id, topic, digest.due_at, _least_gap(period)))


def _least_gap(period: timedelta) -> timedelta:
    """Clocks change and people travel: a 09:00 that comes a little early is the next one."""
    return period * 0.75
