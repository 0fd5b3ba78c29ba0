"""What was suggested for a workout, and the history that suggestions are worked out from."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from uuid import UUID

from msgspec.structs import asdict

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.exercises import Equipment, Measure
from storage.training.plans import PlannedExercise
from storage.training.targets import Reason, SuggestedSet, Suggestion, Target


class GuidedExercise(PlannedExercise, kw_only=True):
    """One of a workout. Only its athlete and their coaches see what is suggested."""

    suggested: list[SuggestedSet] = []  # noqa: RUF012 (msgspec copies it.)
    reason: Reason | None = None


class Original(Record):
    """What an exercise asked for when the workout started."""

    targets: list[Target]
    suggested: list[SuggestedSet]
    reason: Reason | None
    # How many sets were done before its targets were first changed.
    sets_done: int


class RevisedExercise(GuidedExercise, kw_only=True):
    """As it is stored. `original` is for the rules of progression alone."""

    original: Original | None = None

    def as_guided(self) -> GuidedExercise:
        planned = asdict(self.as_planned())
        return GuidedExercise(**planned, suggested=self.suggested, reason=self.reason)


class Lift(Record):
    exercise_id: UUID
    measure: Measure
    equipment: Equipment


class Maximum(Record):
    """An estimated one-rep maximum, and its age in whole years."""

    exercise_id: UUID
    kg: float
    years: int


class WorkingSet(Record):
    reps: int | None
    # No weight on a pull-up or a plank is none added, which is 0. On a squat it is unknown.
    weight_kg: float | None
    weight_lb: float | None
    duration_s: float | None
    distance_m: float | None
    rpe: float | None
    # The same for sets that no other exercise came between.
    run: int


class Outing(Record):
    """An exercise in an earlier workout, with each place that it had in that workout's plan."""

    exercise_id: UUID
    local_date: date
    planned: list[RevisedExercise]
    sets: list[WorkingSet]


# The planned exercises of the workout `w`, as `entry`, and their `position`.
GUIDED = """(
    SELECT planned || coalesce(suggestion, '{}') AS entry, position FROM ROWS FROM (
        jsonb_array_elements(w.planned),
        jsonb_array_elements((SELECT exercises FROM suggestions WHERE workout_id = w.id))
    ) WITH ORDINALITY zipped (planned, suggestion, position) WHERE planned IS NOT NULL
) guided"""


async def insert(db: Connection, workout_id: UUID, suggestions: Sequence[Suggestion]) -> None:
    sql = "INSERT INTO suggestions (workout_id, exercises) VALUES ($1, $2)"
    await db.execute(sql, workout_id, suggestions)


async def lifts(db: Connection, exercise_ids: Collection[UUID]) -> list[Lift]:
    sql = "SELECT id AS exercise_id, measure, equipment FROM exercises WHERE id = ANY ($1)"
    return await fetch_all(db, Lift, sql, exercise_ids)


async def maxima(
    db: Connection, user_id: UUID, exercise_ids: Collection[UUID], at: datetime
) -> list[Maximum]:
    """The user's earlier records. Where one is not of the last year, that year's best too."""
    sql = """
        WITH records AS (
            SELECT exercise_id, value AS kg, started_at < $2 AS is_earlier,
                extract(year FROM age($2, started_at))::integer AS years
            FROM personal_records
            WHERE user_id = $3 AND exercise_id = ANY ($1) AND metric = 'one_rep_max'
        ), outdated AS (
            SELECT exercise_id FROM records WHERE years > 0 OR NOT is_earlier
        )
        SELECT exercise_id, kg, years FROM records WHERE is_earlier
        UNION ALL
        SELECT exercise_id, max(kg), 0 FROM workouts w, LATERAL (
            SELECT exercise_id, one_rep_max(weight_kg, reps) AS kg FROM sets
            WHERE workout_id = w.id AND kind <> 'warmup' OFFSET 0
        ) s
        WHERE EXISTS (TABLE outdated) AND exercise_id IN (TABLE outdated) AND kg > 0
            AND user_id = $3 AND started_at < $2 AND started_at > $2 - interval '1 year'
        GROUP BY exercise_id
    """
    return await fetch_all(db, Maximum, sql, exercise_ids, at, user_id)


async def outings(
    db: Connection,
    user_id: UUID,
    exercise_ids: Collection[UUID],
    before: tuple[datetime, UUID],
    limit: int,
) -> list[Outing]:
    """The user's latest `limit` of each exercise before this start and id, the newest first."""
    return await fetch_all(
        db,
        Outing,
        f"""
        SELECT wanted AS exercise_id, w.local_date,
            to_json(ARRAY(
                SELECT entry FROM {GUIDED} WHERE entry ->> 'exerciseId' = wanted::text
                ORDER BY position
            )) planned,
            to_json(ARRAY(
                SELECT json_build_object(
                    'reps', reps, 'weightKg', coalesce(weight_kg, unnoted), 'weightLb', weight_lb,
                    'durationS', duration_s, 'distanceM', distance_m, 'run', run,
                    'rpe', coalesce(rpe, (SELECT 10 - rir FROM set_reserves WHERE set_id = s.id))
                )
                FROM (
                    SELECT *, count(*) FILTER (WHERE exercise_id <> wanted)
                        OVER (ORDER BY number) AS run
                    FROM sets WHERE workout_id = w.id AND kind IN ('normal', 'failure')
                ) s WHERE exercise_id = wanted ORDER BY number
            )) sets
        FROM (
            SELECT id AS wanted,
                CASE WHEN measure NOT IN ('weight_reps', 'assisted') THEN 0 END AS unnoted
            FROM exercises WHERE id = ANY ($1) OFFSET 0
        ) e, latest_workouts_with($5, wanted, $2, $3, $4) w
        ORDER BY w.started_at DESC, w.id DESC
        """,
        exercise_ids,
        *before,
        limit,
        user_id,
    )
