"""What was done of each exercise, workout by workout."""

from collections.abc import Collection
from datetime import date, datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one
from storage.training.sets import SetKind


class TrackedSet(Record, omit_defaults=True):
    """A set in brief: what was not recorded is left out."""

    id: UUID
    kind: SetKind
    reps: int | None = None
    weight_kg: float | None = None
    weight_lb: float | None = None
    distance_m: float | None = None
    duration_s: float | None = None
    calories: float | None = None
    rpe: float | None = None
    notes: str | None = None
    superset_group: int | None = None
    rir: float | None = None


class Performance(Record):
    """One exercise in one workout."""

    exercise_id: UUID
    workout_id: UUID
    started_at: datetime
    local_date: date
    sets: list[TrackedSet]


class Entry(Performance):
    name: str
    muscles: list[str]
    split_id: UUID | None
    split_name: str | None
    # The target reps when the workout started, from every place that the exercise had in it.
    planned_sets: list[int] | None


class SplitDays(Record):
    split_id: UUID
    name: str
    days: int
    last_date: date


class DaysTrained(Record):
    days: int
    last_date: date | None
    # The most frequent first.
    splits: list[SplitDays]


_SETS = """
    json_agg(json_strip_nulls(json_build_object(
        'id', s.id, 'kind', s.kind, 'reps', s.reps, 'weightKg', s.weight_kg,
        'weightLb', s.weight_lb, 'distanceM', s.distance_m, 'durationS', s.duration_s,
        'calories', s.calories, 'rpe', s.rpe, 'notes', s.notes, 'supersetGroup', s.superset_group,
        'rir', (SELECT rir FROM set_reserves WHERE set_id = s.id)
    )) ORDER BY s.number)
"""


async def entries(db: Connection, user_id: UUID, since: date, limit: int) -> list[Entry]:
    """The newest workout first, and its exercises in the order done."""
    return await fetch_all(
        db,
        Entry,
        f"""
        SELECT done.exercise_id, done.sets, w.id AS workout_id, w.started_at, w.local_date,
            w.split_id, e.name, e.muscles,
            (SELECT name FROM splits WHERE id = w.split_id) AS split_name,
            nullif(jsonb_path_query_array(
                w.planned, '$[*] ? (@.exerciseId == $id).sets[*]',
                jsonb_build_object('id', done.exercise_id)
            ), '[]') AS planned_sets
        FROM workouts w, LATERAL (
            SELECT s.exercise_id, min(s.number) AS first, {_SETS} AS sets
            FROM sets s WHERE s.workout_id = w.id GROUP BY s.exercise_id
        ) done, LATERAL (
            SELECT (as_seen(e)).name, muscles FROM exercises e WHERE id = done.exercise_id LIMIT 1
        ) e
        WHERE w.user_id = $1 AND w.local_date >= $2
        ORDER BY w.local_date DESC, w.started_at DESC, w.id, done.first LIMIT $3
        """,
        user_id,
        since,
        limit,
    )


async def performances(
    db: Connection,
    user_id: UUID,
    exercise_ids: Collection[UUID],
    before: tuple[datetime, UUID] | None,
    limit: int,
) -> list[Performance]:
    """The latest `limit` of each exercise, in workouts before this start and id."""
    return await fetch_all(
        db,
        Performance,
        f"""
        SELECT wanted AS exercise_id, w.id AS workout_id, w.started_at, w.local_date, (
            SELECT {_SETS} FROM (SELECT * FROM sets WHERE workout_id = w.id OFFSET 0) s
            WHERE s.exercise_id = wanted
        ) sets
        FROM unnest($2::uuid[]) wanted,
            latest_workouts_with($1, wanted, coalesce($3::timestamptz, 'infinity'), $4, $5) w
        ORDER BY w.started_at DESC, w.id DESC
        """,
        user_id,
        exercise_ids,
        *(before or (None, None)),
        limit,
    )


async def days_trained(db: Connection, user_id: UUID) -> DaysTrained:
    sql = """
        SELECT coalesce(max(days), 0) AS days, max(last_date) AS last_date, coalesce(
            json_agg(json_build_object(
                'splitId', split, 'name', name, 'days', days, 'lastDate', last_date
            ) ORDER BY days DESC, last_date DESC, name) FILTER (WHERE name IS NOT NULL), '[]'
        ) AS splits
        FROM (SELECT *, (SELECT name FROM splits WHERE id = split) FROM training_days($1)) counted
    """
    return await fetch_one(db, DaysTrained, sql, user_id)
