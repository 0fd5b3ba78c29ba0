"""Sums over a user's training. They go by each workout's own local date."""

from datetime import date
from typing import Literal, NamedTuple, get_args
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.habits import Weekday
from storage.training.workouts import TRAINED, WORKING_SET, Category

Bucket = Literal["day", "week", "month", "year"]
Metric = Literal[
    "volume",
    "sets",
    "reps",
    "max_weight",
    "one_rep_max",
    "distance",
    "calories",
    "workouts",
    "duration",
    "load",
    "exertion",
]

_OF_SETS: dict[Metric, str] = {
    "volume": f"sum(s.weight_kg * s.reps) FILTER (WHERE {WORKING_SET})",
    "sets": "nullif(count(*) FILTER (WHERE s.kind <> 'warmup'), 0)",
    "reps": "sum(s.reps) FILTER (WHERE s.kind <> 'warmup')",
    "max_weight": f"max(s.weight_kg) FILTER (WHERE s.reps IS DISTINCT FROM 0 AND {WORKING_SET})",
    "one_rep_max": """
        max(set_estimate(s, (SELECT measure FROM exercises WHERE id = s.exercise_id)))
        FILTER (WHERE s.kind <> 'warmup')
    """,
    "distance": "sum(s.distance_m)",
    "calories": "sum(s.calories)",
}
_OF_WORKOUTS: dict[Metric, str] = {
    "workouts": "count(*)",
    "duration": "sum(extract(epoch FROM w.finished_at - w.started_at))",
    "load": "sum(w.training_load)",
    "exertion": "avg(w.perceived_exertion)",
}
OF_AEROBICS: dict[Metric, str] = {
    "workouts": "count(*)",
    "duration": "sum(duration_s)",
    "distance": "sum(distance_m)",
    "calories": "sum(calories)",
}
# These take a Span's arguments.
_IN_SPAN = "w.user_id = $1 AND w.local_date BETWEEN $2 AND $3"
_WEEK = "bucket_of(w.local_date, 'week', $4)"
# The fence makes it a lookup for each workout, whatever the planner believes about this user.
_SETS_OF_WORKOUT = "LATERAL (SELECT * FROM sets WHERE workout_id = w.id OFFSET 0) s"


class Span(NamedTuple):
    """An athlete's days, both ends included, and the day on which their weeks start."""

    user_id: UUID
    first: date
    last: date
    weekday: Weekday

    @property
    def arguments(self) -> tuple[UUID, date, date, int]:
        return self.user_id, self.first, self.last, get_args(Weekday).index(self.weekday)


class Point(Record):
    # The first day of its bucket.
    date: date
    value: float


class WeekLoad(Record):
    week_start: date
    load: int
    workout_count: int
    duration_s: float
    perceived_exertion: float | None


class VolumeShare(Record):
    """A week's working sets of one exercise in one category of workout."""

    week_start: date
    category: Category
    muscles: list[str]
    volume_kg: float
    set_count: int


async def workout_points(
    db: Connection,
    span: Span,
    bucket: Bucket,
    metric: Metric,
    exercise_id: UUID | None,
    muscle: str | None,
) -> list[Point]:
    wanted = """
        ($6::uuid IS NULL OR s.exercise_id = $6)
        AND (
            $7::text IS NULL OR (SELECT $7 = ANY (muscles) FROM exercises WHERE id = s.exercise_id)
        )
    """
    if metric in _OF_SETS:
        value, rows = _OF_SETS[metric], f"workouts w, {_SETS_OF_WORKOUT} WHERE {wanted}"
    else:
        value = _OF_WORKOUTS[metric]
        rows = f"""
            workouts w WHERE {TRAINED} AND (
                $6::uuid IS NULL AND $7::text IS NULL
                OR EXISTS (SELECT FROM {_SETS_OF_WORKOUT} WHERE {wanted})
            )
        """
    return await _points(db, span, bucket, value, rows, exercise_id, muscle)


async def aerobics_points(
    db: Connection, span: Span, bucket: Bucket, metric: Metric
) -> list[Point]:
    return await _points(db, span, bucket, OF_AEROBICS[metric], "aerobics w WHERE true")


async def measurement_points(db: Connection, span: Span, bucket: Bucket, kind: str) -> list[Point]:
    return await _points(db, span, bucket, "avg(value)", "measurements w WHERE kind = $6", kind)


async def _points(
    db: Connection, span: Span, bucket: Bucket, value: str, rows: str, *more: object
) -> list[Point]:
    """`rows` names its dated table `w`, and ends in a condition, whose arguments start at $6."""
    sql = f"""
        SELECT * FROM (
            SELECT bucket_of(w.local_date, $5, $4) AS date, round(({value})::numeric, 2) AS value
            FROM {rows} AND {_IN_SPAN} GROUP BY 1 OFFSET 0
        ) buckets WHERE value IS NOT NULL ORDER BY date
    """
    return await fetch_all(db, Point, sql, *span.arguments, bucket, *more)


async def weekly_load(db: Connection, span: Span) -> list[WeekLoad]:
    sql = f"""
        SELECT {_WEEK} AS week_start, coalesce(sum(training_load), 0) AS load,
            count(*) AS workout_count,
            coalesce({_OF_WORKOUTS["duration"]}, 0) AS duration_s,
            round(avg(perceived_exertion), 1) AS perceived_exertion
        FROM workouts w WHERE {_IN_SPAN} AND ({TRAINED} OR training_load IS NOT NULL)
        GROUP BY 1 ORDER BY 1
    """
    return await fetch_all(db, WeekLoad, sql, *span.arguments)


async def volume_shares(db: Connection, span: Span) -> list[VolumeShare]:
    sql = f"""
        SELECT {_WEEK} AS week_start, w.category,
            (SELECT muscles FROM exercises WHERE id = s.exercise_id),
            coalesce({_OF_SETS["volume"]}, 0) AS volume_kg, count(*) AS set_count
        FROM workouts w, {_SETS_OF_WORKOUT} WHERE {_IN_SPAN} AND s.kind <> 'warmup'
        GROUP BY 1, 2, s.exercise_id ORDER BY 1
    """
    return await fetch_all(db, VolumeShare, sql, *span.arguments)
