"""Who is in a party. Whatever reaches beyond the caller's own row needs the owner's rights."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one
from storage.training.workouts import WORKING_SET


class Member(Record):
    user_id: UUID
    # As it was when they joined.
    name: str
    workout_id: UUID
    set_count: int
    volume_kg: float
    finished_at: datetime | None
    # They lost signal in their turn, and are passed over until they are back.
    is_away: bool


class Summary(Record):
    user_id: UUID
    name: str
    workout_id: UUID
    set_count: int
    volume_kg: float
    reps: int
    exercise_count: int
    # None while they are still training.
    duration_s: float | None


class Membership(Record):
    party_id: UUID
    workout_id: UUID
    is_finished: bool


_COLUMNS = (
    "user_id, name, workout_id, set_count, round(volume_kg, 2) volume_kg, finished_at, is_away"
)
# Of the row `p`, as its workout has them.
_TOTALS = f"""(
    SELECT count(*)::integer, coalesce(sum(weight_kg * reps) FILTER (WHERE {WORKING_SET}), 0)
    FROM sets s WHERE workout_id = p.workout_id
)"""


async def add(db: Connection, party_id: UUID, user_id: UUID, workout_id: UUID, name: str) -> Member:
    """At the end of the order. Whoever starts a party can come back to it, as if invited."""
    sql = """
        INSERT INTO party_people (
            party_id, user_id, status, is_named, place, joined_at, workout_id, name
        )
        SELECT $1, $2, 'joined', count(place) = 0, coalesce(max(place), 0) + 1, clock_timestamp(),
            $3, $4
        FROM party_people WHERE party_id = $1
        ON CONFLICT (party_id, user_id) DO UPDATE SET status = 'joined', place = excluded.place,
            joined_at = excluded.joined_at, workout_id = $3, name = $4
    """
    await db.execute(sql, party_id, user_id, workout_id, name)
    return await recount(db, party_id, user_id)


async def remove(db: Connection, party_id: UUID, user_id: UUID, *, for_good: bool) -> None:
    """Also ends an invitation. `for_good` keeps them out until the host invites them."""
    sql = """
        UPDATE party_people SET status = CASE WHEN $3 THEN 'removed' ELSE 'left' END, name = NULL,
            workout_id = NULL, set_count = 0, volume_kg = 0, finished_at = NULL, is_away = false
        WHERE (party_id, user_id) = ($1, $2)
    """
    await db.execute(sql, party_id, user_id, for_good)


async def save(db: Connection, party_id: UUID, member: Member) -> None:
    sql = """
        UPDATE party_people SET finished_at = $3, is_away = $4 WHERE (party_id, user_id) = ($1, $2)
    """
    await db.execute(sql, party_id, member.user_id, member.finished_at, member.is_away)


async def recount(db: Connection, party_id: UUID, user_id: UUID) -> Member:
    sql = f"""
        UPDATE party_people p SET (set_count, volume_kg) = {_TOTALS}
        WHERE (party_id, user_id) = ($1, $2) RETURNING {_COLUMNS}
    """
    return await fetch_one(db, Member, sql, party_id, user_id)


async def miscounted(db: Connection) -> list[UUID]:
    """The caller's parties whose totals are no longer those of the workout."""
    sql = f"""
        SELECT party_id FROM party_people p
        WHERE user_id = caller() AND status = 'joined' AND (set_count, volume_kg) <> {_TOTALS}
    """
    return [row[0] for row in await db.fetch(sql)]


async def in_order(db: Connection, party_id: UUID) -> list[Member]:
    sql = f"""
        SELECT {_COLUMNS} FROM party_people WHERE party_id = $1 AND status = 'joined' ORDER BY place
    """
    return await fetch_all(db, Member, sql, party_id)


async def summaries(db: Connection, party_id: UUID) -> list[Summary]:
    sql = f"""
        SELECT {_COLUMNS}, lifted.*, (
            SELECT extract(epoch FROM finished_at - started_at) FROM workouts WHERE id = workout_id
        ) AS duration_s
        FROM party_people p, LATERAL (
            SELECT coalesce(sum(reps), 0) AS reps, count(DISTINCT exercise_id) AS exercise_count
            FROM sets WHERE workout_id = p.workout_id
        ) lifted
        WHERE party_id = $1 AND status = 'joined' ORDER BY place
    """
    return await fetch_all(db, Summary, sql, party_id)


async def memberships(db: Connection, user_id: UUID) -> list[Membership]:
    sql = """
        SELECT party_id, workout_id, finished_at IS NOT NULL AS is_finished FROM party_people
        WHERE user_id = $1 AND status = 'joined'
    """
    return await fetch_all(db, Membership, sql, user_id)


async def party_of(db: Connection, user_id: UUID, workout_id: UUID) -> UUID | None:
    sql = """
        SELECT party_id FROM party_people
        WHERE user_id = $1 AND status = 'joined' AND workout_id = $2
    """
    party_id: UUID | None = await db.fetchval(sql, user_id, workout_id)
    return party_id


async def online(db: Connection, user_ids: list[UUID]) -> set[UUID]:
    rows = await db.fetch("SELECT user_id FROM online_users WHERE user_id = ANY ($1)", user_ids)
    return {row[0] for row in rows}
