"""Workouts. Their sets are written by the SQL function log_set()."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import R, Record, fetch_optional

Visibility = Literal["private", "partners", "tenant"]
SetKind = Literal["normal", "warmup", "drop", "failure"]


class Set(Record):
    id: UUID
    workout_id: UUID
    exercise_id: UUID
    number: int
    kind: SetKind
    reps: int | None
    weight_kg: float | None
    weight_lb: float | None
    distance_m: float | None
    duration_s: float | None
    calories: float | None
    rpe: float | None
    notes: str | None
    superset_group: int | None
    completed_at: datetime


class Workout(Record):
    id: UUID
    room: str
    user_id: UUID
    name: str | None
    visibility: Visibility
    started_at: datetime
    finished_at: datetime | None
    set_count: int
    volume_kg: float


class WorkoutWithSets(Workout):
    sets: list[Set]


# Warm-ups and assistance are not lifted volume.
_SUMMARY = """
    w.*, 'workout:' || w.id AS room,
    (SELECT count(*) FROM sets WHERE workout_id = w.id) AS set_count,
    (
        SELECT coalesce(round(sum(s.weight_kg * s.reps), 2), 0)
        FROM sets s JOIN exercises e ON e.id = s.exercise_id
        WHERE s.workout_id = w.id AND s.kind <> 'warmup' AND e.measure <> 'assisted'
    ) AS volume_kg
"""
_SETS = """
    to_json(ARRAY(SELECT set_json(s) FROM sets s WHERE s.workout_id = w.id ORDER BY s.number)) sets
"""


async def insert(
    db: Connection,
    workout_id: UUID,
    name: str | None,
    visibility: Visibility,
    started_at: datetime | None,
) -> bool:
    """False if the id is taken."""
    status = await db.execute(
        """
        INSERT INTO workouts (id, user_id, tenant_id, name, visibility, started_at,
            time_zone, local_date)
        SELECT $1, id, tenant_id, $2, $3, coalesce($4, now()),
            time_zone, (coalesce($4, now()) AT TIME ZONE time_zone)::date
        FROM users WHERE id = caller()
        ON CONFLICT DO NOTHING
        """,
        workout_id,
        name,
        visibility,
        started_at,
    )
    return status == "INSERT 0 1"


async def is_own(db: Connection, workout_id: UUID) -> bool:
    sql = "SELECT true FROM workouts WHERE id = $1 AND user_id = caller()"
    return bool(await db.fetchval(sql, workout_id))


async def get(db: Connection, workout_id: UUID) -> Workout:
    return await _get(db, Workout, _SUMMARY, workout_id)


async def get_with_sets(db: Connection, workout_id: UUID) -> WorkoutWithSets:
    return await _get(db, WorkoutWithSets, f"{_SUMMARY}, {_SETS}", workout_id)


async def finish(db: Connection, workout_id: UUID, at: datetime | None) -> None:
    await db.execute(
        "UPDATE workouts SET finished_at = coalesce($2, greatest(now(), started_at)) WHERE id = $1",
        workout_id,
        at,
    )


async def set_visibility(db: Connection, workout_id: UUID, visibility: Visibility) -> None:
    await db.execute(
        "UPDATE workouts SET visibility = $2, shared_at = clock_timestamp() WHERE id = $1",
        workout_id,
        visibility,
    )


async def _get(db: Connection, kind: type[R], columns: str, workout_id: UUID) -> R:
    sql = f"SELECT {columns} FROM workouts w WHERE w.id = $1"
    workout = await fetch_optional(db, kind, sql, workout_id)
    if workout is None:
        raise Refusal("not_found", "No such workout.", "workoutId")
    return workout
