"""Personal records. store_set() keeps them up as sets arrive; anything else rebuilds them."""

from collections.abc import Collection
from datetime import date
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.sets import RecordMetric, Set


class PersonalRecord(Record):
    exercise_id: UUID
    name: str
    metric: RecordMetric
    value: float
    local_date: date
    set: Set
    # The weight is assistance, and the least holds the record.
    assisted: bool
    # What the athlete weighed, if the value includes that.
    body_weight_kg: float | None


async def of_user(
    db: Connection, user_id: UUID, metric: RecordMetric | None, exercise_id: UUID | None = None
) -> list[PersonalRecord]:
    """Asked for alone, `weight` means what was lifted, and leaves assistance out."""
    # The subqueries keep this to a few lookups for each record, however long the history is.
    return await fetch_all(
        db,
        PersonalRecord,
        """
        SELECT r.exercise_id, shown_metric(r.metric) AS metric, abs(r.value) AS value, held.*,
            (SELECT (as_seen(e)).name FROM exercises e WHERE id = r.exercise_id),
            r.metric = 'assistance' AS assisted,
            CASE r.metric WHEN 'with_body' THEN body_weight_on($1, local_date) END AS body_weight_kg
        FROM personal_records r, LATERAL (
            SELECT set_json(s) AS set, (SELECT local_date FROM workouts WHERE id = s.workout_id)
            FROM sets s WHERE s.id = r.set_id LIMIT 1
        ) held
        WHERE r.user_id = $1 AND r.exercise_id = coalesce($3, r.exercise_id)
            AND ($2::text IS NULL OR shown_metric(r.metric) = $2 AND r.metric <> 'assistance')
        ORDER BY name, r.exercise_id, metric
        """,
        user_id,
        metric,
        exercise_id,
    )


async def best_sets(db: Connection, exercise_ids: Collection[UUID]) -> list[UUID]:
    """The caller's sets that should hold these exercises' records."""
    sql = "SELECT DISTINCT set_id FROM best_scores(caller(), $1, NULL)"
    rows = await db.fetch(sql, exercise_ids)
    return [row[0] for row in rows]


async def rebuild(
    db: Connection, exercise_ids: Collection[UUID], among: Collection[UUID] | None = None
) -> None:
    """Works out the caller's records of these exercises afresh."""
    await db.execute("SELECT rebuild_records(caller(), $1, $2)", exercise_ids, among)


async def resting_on_weight_of(db: Connection, day: date) -> set[UUID]:
    """The exercises in which the caller lifted their body, from then until their next weigh-in."""
    sql = """
        SELECT id FROM exercises WHERE lifts_body(measure) AND id = ANY (ARRAY(
            SELECT DISTINCT exercise_id FROM workouts w,
                LATERAL (SELECT exercise_id FROM sets WHERE workout_id = w.id OFFSET 0) s
            WHERE user_id = caller() AND local_date >= $1 AND local_date < (
                SELECT coalesce(min(local_date), 'infinity') FROM measurements
                WHERE user_id = caller() AND kind = 'body_weight' AND local_date > $1
            )
        ))
    """
    return {row[0] for row in await db.fetch(sql, day)}
