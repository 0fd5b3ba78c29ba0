"""Who coaches whom, and who has offered to."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one

Position = tuple[datetime, UUID]
Table = Literal["coaching", "coaching_offers"]

_OPEN_CHAT = """
    SELECT id FROM conversations WHERE match_id IS NULL AND closed_at IS NULL
        AND user_a = least({0}, {1}) AND user_b = greatest({0}, {1})
"""
_SUMMARY = "json_build_object('id', p.user_id, 'name', p.name, 'photo', p.photo)"


class Pair(Record):
    coach_id: UUID
    athlete_id: UUID


class Someone(Record):
    id: UUID
    name: str | None
    photo: str | None


class Relation(Record):
    """The other side of a coaching, as one side sees it."""

    person: Someone
    since: datetime
    conversation_id: UUID | None
    measurements_shared: bool


class Offer(Pair):
    # Whichever of the two is not the caller.
    person: Someone
    created_at: datetime


async def relations(
    db: Connection, side: Literal["coach", "athlete"], after: Position | None, limit: int
) -> list[Relation]:
    """The caller's coaches or athletes, the earliest first. The policy on profiles hides some."""
    own = "athlete_id" if side == "coach" else "coach_id"
    sql = f"""
        SELECT {_SUMMARY} AS person, c.created_at AS since,
            ({_OPEN_CHAT.format("c.coach_id", "c.athlete_id")}) AS conversation_id,
            EXISTS (
                SELECT FROM measurement_shares m
                WHERE m.athlete_id = c.athlete_id AND m.coach_id = c.coach_id
            ) AS measurements_shared
        FROM coaching c JOIN profiles p ON p.user_id = c.{side}_id
        WHERE c.{own} = caller()
            AND ($1::timestamptz IS NULL OR (c.created_at, p.user_id) > ($1, $2::uuid))
        ORDER BY c.created_at, p.user_id LIMIT $3
    """
    return await fetch_all(db, Relation, sql, *(after or (None, None)), limit)


class LastTrained(Record):
    athlete_id: UUID
    workout_at: datetime | None
    aerobics_at: datetime | None


async def last_trained(db: Connection, athlete_ids: list[UUID]) -> dict[UUID, LastTrained]:
    sql = """
        SELECT athlete AS athlete_id,
            (SELECT max(started_at) FROM workouts WHERE user_id = athlete) AS workout_at,
            (SELECT max(performed_at) FROM aerobics WHERE user_id = athlete) AS aerobics_at
        FROM unnest($1::uuid[]) athlete
    """
    return {row.athlete_id: row for row in await fetch_all(db, LastTrained, sql, athlete_ids)}


# What follows needs the owner's rights. Whoever changes a pair holds the rooms of both.


async def offers(db: Connection, user_id: UUID, before: Position | None, limit: int) -> list[Offer]:
    """Made or received, the newest first."""
    sql = f"""
        SELECT o.*, {_SUMMARY} AS person FROM coaching_offers o
        JOIN profiles p ON p.user_id IN (coach_id, athlete_id) AND p.user_id <> $1
        WHERE $1 IN (coach_id, athlete_id) AND may_meet(coach_id, athlete_id)
            AND ($2::timestamptz IS NULL OR (o.created_at, p.user_id) < ($2, $3::uuid))
        ORDER BY o.created_at DESC, p.user_id DESC LIMIT $4
    """
    return await fetch_all(db, Offer, sql, user_id, *(before or (None, None)), limit)


async def someone(db: Connection, user_id: UUID) -> Someone:
    sql = "SELECT user_id AS id, name, photo FROM profiles WHERE user_id = $1"
    return await fetch_one(db, Someone, sql, user_id)


async def id_of(db: Connection, username: str) -> UUID | None:
    sql = "SELECT id FROM users WHERE lower(username) = lower($1)"
    user_id: UUID | None = await db.fetchval(sql, username)
    return user_id


async def may_meet(db: Connection, pair: Pair) -> bool:
    """Both exist, are active members of one tenant, and neither has blocked the other."""
    sql = "SELECT may_meet($1, $2) AND (SELECT count(*) FROM users WHERE id IN ($1, $2)) = 2"
    return bool(await db.fetchval(sql, pair.coach_id, pair.athlete_id))


async def exists(db: Connection, table: Table, pair: Pair) -> bool:
    sql = f"SELECT EXISTS (SELECT FROM {table} WHERE coach_id = $1 AND athlete_id = $2)"
    return bool(await db.fetchval(sql, pair.coach_id, pair.athlete_id))


async def add(db: Connection, table: Table, pair: Pair) -> bool:
    sql = f"INSERT INTO {table} VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING true"
    return bool(await db.fetchval(sql, pair.coach_id, pair.athlete_id))


async def remove(db: Connection, table: Table, pair: Pair) -> bool:
    sql = f"DELETE FROM {table} WHERE coach_id = $1 AND athlete_id = $2 RETURNING true"
    return bool(await db.fetchval(sql, pair.coach_id, pair.athlete_id))


async def count(db: Connection, table: Table, side: Literal["coach", "athlete"], who: UUID) -> int:
    return int(await db.fetchval(f"SELECT count(*) FROM {table} WHERE {side}_id = $1", who))


async def pairs_of(db: Connection, user_id: UUID) -> list[Pair]:
    """Coachings and offers, on either side."""
    sql = """
        SELECT coach_id, athlete_id FROM coaching WHERE $1 IN (coach_id, athlete_id)
        UNION SELECT coach_id, athlete_id FROM coaching_offers WHERE $1 IN (coach_id, athlete_id)
    """
    return await fetch_all(db, Pair, sql, user_id)


async def drop_assignments(db: Connection, pair: Pair) -> list[UUID]:
    """Or the athlete would go on reading whatever the coach writes into those programs."""
    sql = "DELETE FROM program_assignments WHERE assigned_by = $1 AND user_id = $2 RETURNING id"
    return [row[0] for row in await db.fetch(sql, pair.coach_id, pair.athlete_id)]


async def open_chat(db: Connection, pair: Pair) -> UUID:
    """Two who coach each other share one conversation."""
    sql = f"""
        WITH found AS ({_OPEN_CHAT.format("$1::uuid", "$2::uuid")}), made AS (
            INSERT INTO conversations (user_a, user_b) SELECT least($1, $2), greatest($1, $2)
            WHERE NOT EXISTS (TABLE found) RETURNING id
        )
        TABLE found UNION ALL TABLE made
    """
    conversation_id: UUID = await db.fetchval(sql, pair.coach_id, pair.athlete_id)
    return conversation_id


async def close_chat(db: Connection, pair: Pair) -> UUID | None:
    """For good, also if a block or a ban has closed it for now. Returns it if it was open."""
    sql = """
        WITH closed AS (
            UPDATE conversations
            SET closed_at = coalesce(closed_at, now()), close_cause = 'unmatched'
            WHERE match_id IS NULL
                AND user_a = least($1::uuid, $2::uuid) AND user_b = greatest($1, $2)
                AND NOT EXISTS (SELECT FROM coaching WHERE coach_id = $2 AND athlete_id = $1)
            RETURNING id
        )
        SELECT id FROM closed JOIN conversations earlier USING (id) WHERE earlier.closed_at IS NULL
    """
    conversation_id: UUID | None = await db.fetchval(sql, pair.coach_id, pair.athlete_id)
    return conversation_id
