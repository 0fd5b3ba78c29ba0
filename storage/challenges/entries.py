"""Who has joined a challenge, and their stored totals. All of this needs the owner's rights."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from storage.challenges import changes
from storage.challenges.challenges import ROOM_PREFIX
from storage.postgres import Connection


class Entry(NamedTuple):
    challenge_id: UUID
    user_id: UUID


async def add(db: Connection, entry: Entry) -> int:
    """Returns how many members it has now."""
    sql = """
        WITH added AS (INSERT INTO challenge_entries (challenge_id, user_id) VALUES ($1, $2))
        UPDATE challenges SET member_count = member_count + 1 WHERE id = $1 RETURNING member_count
    """
    count: int = await db.fetchval(sql, *entry)
    await store_totals(db, [entry])
    return count


async def remove(db: Connection, entry: Entry) -> bool:
    sql = """
        WITH removed AS (
            DELETE FROM challenge_entries WHERE (challenge_id, user_id) = ($1, $2)
            RETURNING challenge_id
        )
        UPDATE challenges SET member_count = member_count - 1, version = DEFAULT
        WHERE id = (TABLE removed) RETURNING true
    """
    return bool(await db.fetchval(sql, *entry))


async def joined_by(db: Connection, user_id: UUID, group_id: UUID | None = None) -> list[UUID]:
    """All their challenges, or those of one group."""
    sql = """
        SELECT id FROM challenge_entries JOIN challenges ON id = challenge_id
        WHERE user_id = $1 AND ($2::uuid IS NULL OR group_id = $2)
    """
    return [row["id"] for row in await db.fetch(sql, user_id, group_id)]


async def watched_by_either(db: Connection, one: UUID, other: UUID) -> list[UUID]:
    """The challenges in whose room one of the two is."""
    sql = f"""
        SELECT DISTINCT split_part(room, ':', 2)::uuid FROM room_guests
        WHERE user_id IN ($1, $2) AND starts_with(room, '{ROOM_PREFIX}')
    """
    return [row[0] for row in await db.fetch(sql, one, other)]


async def without_totals(db: Connection) -> list[Entry]:
    sql = "SELECT challenge_id, user_id FROM challenge_entries WHERE total IS NULL ORDER BY 1, 2"
    return [Entry(*row) for row in await db.fetch(sql)]


async def store_totals(db: Connection, entries: Sequence[Entry]) -> None:
    """Hold the rooms of their users and of their challenges."""
    challenge_ids, user_ids = zip(*entries, strict=True)
    # First, so that any change which the count misses waits for this row, and then drops the total.
    await db.execute(
        """
        INSERT INTO training_versions (user_id, has_totals)
        SELECT id, true FROM users WHERE id = ANY ($1) ORDER BY id
        ON CONFLICT (user_id) DO UPDATE SET has_totals = true
        """,
        user_ids,
    )
    await db.execute(
        """
        UPDATE challenge_entries e SET total = challenge_total(c, e.user_id, true),
            is_training = challenge_workouts(c, e.user_id, false) <> '{}'
        FROM unnest($1::uuid[], $2::uuid[]) due (challenge_id, user_id), challenges c
        WHERE (e.challenge_id, e.user_id) = (due.challenge_id, due.user_id)
            AND c.id = e.challenge_id AND NOT e.frozen
        """,
        challenge_ids,
        user_ids,
    )
    await changes.outdate(db, challenge_ids)


async def due_to_freeze(db: Connection) -> list[UUID]:
    rows = await db.fetch("SELECT id FROM challenges WHERE NOT frozen AND freezes_at <= now()")
    return [row["id"] for row in rows]


async def freeze(db: Connection, challenge_id: UUID) -> bool:
    """Keeps each value as it stands. False if that has been done, or the challenge has gone."""
    sql = """
        WITH kept AS (
            UPDATE challenge_entries e
            SET total = challenge_value(c, e), is_training = false, frozen = true
            FROM challenges c WHERE c.id = $1 AND e.challenge_id = $1 AND NOT c.frozen
        )
        UPDATE challenges SET frozen = true, version = DEFAULT WHERE id = $1 AND NOT frozen
        RETURNING true
    """
    return bool(await db.fetchval(sql, challenge_id))
