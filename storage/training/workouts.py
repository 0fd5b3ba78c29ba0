"""Workouts."""

from datetime import date, datetime, timedelta
from typing import Literal
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import R, Record, fetch_all, fetch_optional
from storage.training.cheers import Cheer
from storage.training.plans import PlannedExercise
from storage.training.programs import DAY_OF_WORKOUT, AssignedDay
from storage.training.sets import Set
from storage.training.suggestions import GUIDED, GuidedExercise

Visibility = Literal["private", "partners", "tenant"]
Category = Literal["strength", "cardio", "hybrid"]


class Rest(Record):
    started_at: datetime
    ends_at: datetime


class Workout(Record):
    id: UUID
    room: str
    user_id: UUID
    name: str | None
    notes: str | None
    category: Category
    visibility: Visibility
    split_id: UUID | None
    template_id: UUID | None
    started_at: datetime
    finished_at: datetime | None
    duration_s: float | None
    tz: str
    local_date: date
    is_live: bool
    auto_closed: bool
    rest: Rest | None
    training_load: int | None
    perceived_exertion: float | None
    source: str | None
    set_count: int
    volume_kg: float


class WorkoutWithSets(Workout):
    planned: list[GuidedExercise]
    # Only for its athlete and their coaches.
    program_day: AssignedDay | None
    sets: list[Set]
    # The latest ones, oldest first.
    cheers: list[Cheer]


class NewWorkout(Record):
    id: UUID
    name: str | None
    notes: str | None
    category: Category
    visibility: Visibility
    started_at: datetime
    tz: str
    local_date: date
    went_live: bool
    split_id: UUID | None
    template_id: UUID | None
    planned: list[PlannedExercise]


CHEERS_SHOWN = 100

# The sets `s` that count towards volume: warm-ups and assistance are not lifted.
WORKING_SET = """
    s.kind <> 'warmup' AND (SELECT measure FROM exercises WHERE id = s.exercise_id) <> 'assisted'
"""
# The workouts `w` that count as training: not those that were opened and left empty.
# training_days() in SQL has the same.
TRAINED = "(w.last_set_number > 0 OR w.finished_at IS NOT NULL AND NOT w.auto_closed)"

# The later `notes` counts. An audience, such as a party, does not get them.
_SUMMARY = f"""
    w.*, 'workout:' || w.id AS room, w.went_live AND w.finished_at IS NULL AS is_live,
    CASE WHEN w.notes IS NULL OR workout_access(w) IS NOT NULL THEN w.notes END AS notes,
    extract(epoch FROM w.finished_at - w.started_at) AS duration_s,
    CASE WHEN w.rest_ends_at IS NOT NULL THEN
        json_build_object('startedAt', iso(w.rest_started_at), 'endsAt', iso(w.rest_ends_at))
    END AS rest,
    (SELECT count(*) FROM sets WHERE workout_id = w.id) AS set_count,
    (
        SELECT coalesce(round(sum(s.weight_kg * s.reps), 2), 0)
        FROM sets s WHERE s.workout_id = w.id AND {WORKING_SET}
    ) AS volume_kg
"""
_CONTENTS = f"""
    to_json(ARRAY(SELECT entry FROM {GUIDED} ORDER BY position)) planned,
    {DAY_OF_WORKOUT} AS program_day,
    to_json(ARRAY(SELECT set_json(s) FROM sets s WHERE s.workout_id = w.id ORDER BY s.number)) sets,
    to_json(ARRAY(
        SELECT json_build_object(
            'id', id, 'workoutId', workout_id, 'userId', user_id, 'name', name, 'text', text,
            'sentAt', iso(sent_at)
        )
        FROM (
            SELECT * FROM cheers WHERE workout_id = w.id ORDER BY sent_at DESC LIMIT {CHEERS_SHOWN}
        ) latest ORDER BY sent_at
    )) cheers
"""


async def insert(db: Connection, new: NewWorkout) -> bool:
    """False if the id is taken."""
    status = await db.execute(
        """
        INSERT INTO workouts (
            id, name, notes, category, visibility, started_at, tz, local_date, went_live,
            split_id, template_id, planned
        )
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) ON CONFLICT DO NOTHING
        """,
        new.id,
        new.name,
        new.notes,
        new.category,
        new.visibility,
        new.started_at,
        new.tz,
        new.local_date,
        new.went_live,
        new.split_id,
        new.template_id,
        new.planned,
    )
    return status == "INSERT 0 1"


async def update(db: Connection, changed: Workout) -> Workout:
    await db.execute(
        """
        UPDATE workouts SET name = $2, notes = $3, category = $4, visibility = $5,
            shared_at = CASE WHEN visibility = $5 THEN shared_at ELSE clock_timestamp() END,
            started_at = $6, finished_at = $7, tz = $8, local_date = $9, auto_closed = $10,
            training_load = $11, perceived_exertion = $12, rest_started_at = $13,
            rest_ends_at = $14, last_active_at = now()
        WHERE id = $1
        """,
        changed.id,
        changed.name,
        changed.notes,
        changed.category,
        changed.visibility,
        changed.started_at,
        changed.finished_at,
        changed.tz,
        changed.local_date,
        changed.auto_closed,
        changed.training_load,
        changed.perceived_exertion,
        changed.rest and changed.rest.started_at,
        changed.rest and changed.rest.ends_at,
    )
    return await get(db, changed.id)


async def set_rest(db: Connection, workout_id: UUID, rest: Rest | None) -> None:
    sql = """
        UPDATE workouts SET rest_started_at = $2, rest_ends_at = $3, last_active_at = now()
        WHERE id = $1
    """
    await db.execute(sql, workout_id, rest and rest.started_at, rest and rest.ends_at)


async def delete(db: Connection, workout_id: UUID) -> None:
    await db.execute("DELETE FROM workouts WHERE id = $1", workout_id)


async def is_own(db: Connection, workout_id: UUID) -> bool:
    sql = "SELECT true FROM workouts WHERE id = $1 AND athlete_id = caller()"
    return bool(await db.fetchval(sql, workout_id))


async def count_own(db: Connection) -> int:
    return int(await db.fetchval("SELECT count_own_workouts()"))


async def exists(db: Connection, workout_id: UUID) -> bool:
    """Whether or not the caller may see it."""
    return bool(await db.fetchval("SELECT workout_exists($1)", workout_id))


async def get(db: Connection, workout_id: UUID) -> Workout:
    return await _get(db, Workout, _SUMMARY, workout_id)


async def get_with_sets(db: Connection, workout_id: UUID) -> WorkoutWithSets:
    return await _get(db, WorkoutWithSets, f"{_SUMMARY}, {_CONTENTS}", workout_id)


async def last_set_at(db: Connection, workout_id: UUID) -> datetime | None:
    sql = "SELECT max(completed_at) FROM sets WHERE workout_id = $1"
    at: datetime | None = await db.fetchval(sql, workout_id)
    return at


async def newest(
    db: Connection,
    user_id: UUID,
    dates: tuple[date, date],
    before: tuple[datetime, UUID] | None,
    limit: int,
) -> list[Workout]:
    """Those of this user's workouts that the caller may see."""
    return await fetch_all(
        db,
        Workout,
        f"""
        SELECT {_SUMMARY} FROM (
            SELECT * FROM workouts
            WHERE user_id = $1 AND local_date BETWEEN $2 AND $3
                AND (started_at, id) < (coalesce($4::timestamptz, 'infinity'), $5)
            ORDER BY started_at DESC, id DESC LIMIT $6
        ) w ORDER BY started_at DESC, id DESC
        """,
        user_id,
        *dates,
        *(before or (None, UUID(int=0))),
        limit,
    )


async def unfinished(db: Connection, user_ids: list[UUID], limit: int) -> list[Workout]:
    """Those whose rooms the caller may join, the newest first."""
    return await fetch_all(
        db,
        Workout,
        f"""
        SELECT {_SUMMARY} FROM (
            SELECT * FROM workouts WHERE user_id = ANY ($1) AND finished_at IS NULL OFFSET 0
        ) w WHERE workout_access(w) IS NOT NULL ORDER BY started_at DESC LIMIT $2
        """,
        user_ids,
        limit,
    )


async def idle(
    db: Connection, longer_than: timedelta, limit: int, workout_id: UUID | None = None
) -> list[tuple[UUID, UUID]]:
    """Open workouts that nothing has happened to, each with its athlete."""
    rows = await db.fetch(
        """
        SELECT id, user_id FROM workouts
        WHERE finished_at IS NULL AND last_active_at < now() - $1::interval
            AND ($3::uuid IS NULL OR id = $3)
        ORDER BY last_active_at LIMIT $2
        """,
        longer_than,
        limit,
        workout_id,
    )
    return [(row[0], row[1]) for row in rows]


async def _get(db: Connection, kind: type[R], columns: str, workout_id: UUID) -> R:
    sql = f"SELECT {columns} FROM workouts w WHERE w.id = $1"
    workout = await fetch_optional(db, kind, sql, workout_id)
    if workout is None:
        raise Refusal("not_found", "No such workout.", "workoutId")
    return workout
