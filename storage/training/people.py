"""The people around an athlete's training."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection

_PARTNERS = """
    SELECT CASE caller() WHEN user_a THEN user_b ELSE user_a END FROM matches
    WHERE caller() IN (user_a, user_b) AND ended_at IS NULL ORDER BY created_at DESC LIMIT $1
"""


async def zone_of_last_workout(db: Connection, user_id: UUID) -> str | None:
    sql = "SELECT tz FROM workouts WHERE user_id = $1 ORDER BY started_at DESC LIMIT 1"
    zone: str | None = await db.fetchval(sql, user_id)
    return zone


async def is_coached(db: Connection, athlete_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT $1 = ANY (coached_athletes())", athlete_id))


async def is_coach(db: Connection, user_id: UUID) -> bool:
    """Whether they see the caller's training now."""
    sql = "SELECT trains_with($1) FROM coaching WHERE coach_id = $1 AND athlete_id = caller()"
    return bool(await db.fetchval(sql, user_id))


async def is_known(db: Connection, user_id: UUID) -> bool:
    """Whether the caller may know of this person at all."""
    sql = "SELECT is_fellow_member($1) AND $1 <> ALL (kept_apart())"
    return bool(await db.fetchval(sql, user_id))


async def kept_apart(db: Connection) -> list[UUID]:
    return list(await db.fetchval("SELECT kept_apart()"))


async def followers(db: Connection, most_partners: int) -> list[UUID]:
    """The caller's coaches, and their newest partners."""
    rows = await db.fetch(
        f"""
        SELECT id FROM (
            SELECT coach_id AS id FROM coaching WHERE athlete_id = caller() UNION ({_PARTNERS})
        ) people
        WHERE id <> ALL ((SELECT kept_apart())::uuid[]) AND is_fellow_member(id)
        """,
        most_partners,
    )
    return [row[0] for row in rows]


async def followed(db: Connection, most_partners: int) -> list[UUID]:
    """The caller's athletes, and their newest partners."""
    rows = await db.fetch(f"SELECT unnest(coached_athletes()) UNION ({_PARTNERS})", most_partners)
    return [row[0] for row in rows]


async def names(db: Connection, user_ids: Collection[UUID]) -> dict[UUID, str]:
    sql = "SELECT user_id, coalesce(name, 'User') FROM profiles WHERE user_id = ANY ($1)"
    return {row[0]: row[1] for row in await db.fetch(sql, user_ids)}
