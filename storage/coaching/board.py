"""What a coach's board shows, and which workouts it hears of."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from storage.coaching.coaching import Pair
from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.sets import SetKind

_PAIRS = "unnest($1::uuid[], $2::uuid[]) pairs (coach_id, athlete_id)"


class BoardSet(Record, omit_defaults=True):
    exercise_id: UUID
    reps: int | None = None
    weight_kg: float | None = None
    weight_lb: float | None = None
    distance_m: float | None = None
    duration_s: float | None = None


class LastSet(BoardSet, kw_only=True):
    kind: SetKind
    completed_at: datetime
    rpe: float | None = None


class BoardWorkout(Record):
    id: UUID
    name: str | None
    started_at: datetime
    set_count: int
    last_set: LastSet | None
    rest_ends_at: datetime | None
    # What is suggested for the next planned set.
    next: BoardSet | None


class BoardEntry(Record):
    user_id: UUID
    name: str | None
    workout: BoardWorkout | None


class Posting(Record):
    room: str
    entry: BoardEntry
    subject: UUID | None


class Obstacles(Pair):
    """How many blocks and inactive accounts suspend a coaching."""

    count: int


async def coachings_of(db: Connection, user_id: UUID) -> list[Pair]:
    """On either side. For anyone but the caller it needs the owner's rights."""
    sql = "SELECT * FROM coaching WHERE coach_id = $1 OR athlete_id = $1"
    return await fetch_all(db, Pair, sql, user_id)


async def coaches_of(db: Connection, athlete_id: UUID) -> list[Pair]:
    return await fetch_all(db, Pair, "SELECT * FROM coaching WHERE athlete_id = $1", athlete_id)


async def postings_of(db: Connection, workout_id: UUID) -> list[Posting]:
    """For each board that shows the workout. Anyone but its athlete needs the owner's rights."""
    sql = """
        SELECT room, entry, subject FROM workout_audiences, board_entry(user_id, workout_id)
        WHERE workout_id = $1 AND ended_at IS NULL AND room LIKE 'board:%'
    """
    return await fetch_all(db, Posting, sql, workout_id)


# What follows needs the owner's rights. Whoever changes an audience holds its athlete's room.


async def entries(db: Connection, coach_id: UUID) -> list[BoardEntry]:
    sql = """
        SELECT room, entry, subject
        FROM coaching c, concat('board:', coach_id) room, board_entry(athlete_id, (
            SELECT id FROM workouts
            WHERE user_id = c.athlete_id AND finished_at IS NULL AND room = ANY (audience_rooms(id))
        ))
        WHERE coach_id = $1 AND may_meet(coach_id, athlete_id) ORDER BY created_at, athlete_id
    """
    return [posting.entry for posting in await fetch_all(db, Posting, sql, coach_id)]


async def follow(db: Connection, pairs: Sequence[Pair]) -> list[Posting]:
    """Turns each board to its athlete's newest live workout, unless the coaching is suspended."""
    sql = f"""
        WITH shown AS MATERIALIZED (
            SELECT 'board:' || coach_id AS room, athlete_id, (
                SELECT id FROM workouts
                WHERE user_id = pairs.athlete_id AND finished_at IS NULL AND went_live
                ORDER BY started_at DESC, id LIMIT 1
            ) AS workout_id
            FROM {_PAIRS} WHERE may_meet(coach_id, athlete_id)
        ), ended AS (
            UPDATE workout_audiences a SET ended_at = clock_timestamp() FROM shown
            WHERE a.user_id = athlete_id AND a.room = shown.room AND ended_at IS NULL
                AND a.workout_id IS DISTINCT FROM shown.workout_id
        ), begun AS (
            INSERT INTO workout_audiences AS a (workout_id, room, user_id, is_shared, needs_handler)
            SELECT workout_id, room, athlete_id, false, false
            FROM shown WHERE workout_id IS NOT NULL
            ON CONFLICT (workout_id, room) DO UPDATE SET ended_at = NULL
            WHERE a.ended_at IS NOT NULL
        )
        SELECT room, entry, subject FROM shown, board_entry(athlete_id, workout_id)
    """
    return await fetch_all(db, Posting, sql, *_columns(pairs))


async def unfollow(db: Connection, pairs: Sequence[Pair]) -> list[Obstacles]:
    sql = f"""
        WITH ended AS (
            UPDATE workout_audiences SET ended_at = clock_timestamp() FROM {_PAIRS}
            WHERE user_id = athlete_id AND room = 'board:' || coach_id AND ended_at IS NULL
        )
        SELECT *, (
            SELECT count(*) FROM blocks
            WHERE (user_id, blocked_id) IN ((coach_id, athlete_id), (athlete_id, coach_id))
        ) + (
            SELECT count(*) FROM users WHERE id IN (coach_id, athlete_id) AND status <> 'active'
        ) AS count
        FROM {_PAIRS}
    """
    return await fetch_all(db, Obstacles, sql, *_columns(pairs))


def _columns(pairs: Sequence[Pair]) -> tuple[list[UUID], list[UUID]]:
    return [pair.coach_id for pair in pairs], [pair.athlete_id for pair in pairs]
