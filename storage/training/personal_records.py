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


async def of_user(
    db: Connection, user_id: UUID, metric: RecordMetric | None, exercise_id: UUID | None = None
) -> list[PersonalRecord]:
    # The subqueries keep this to a few lookups for each record, however long the history is.
    return await fetch_all(
        db,
        PersonalRecord,
        """
        SELECT r.exercise_id, r.metric, r.value, held.*,
            (SELECT (as_seen(e)).name FROM exercises e WHERE id = r.exercise_id)
        FROM personal_records r, LATERAL (
            SELECT set_json(s) AS set, (SELECT local_date FROM workouts WHERE id = s.workout_id)
            FROM sets s WHERE s.id = r.set_id LIMIT 1
        ) held
        WHERE r.user_id = $1 AND r.metric = coalesce($2, r.metric)
            AND r.exercise_id = coalesce($3, r.exercise_id)
        ORDER BY name, r.exercise_id, r.metric
        """,
        user_id,
        metric,
        exercise_id,
    )


async def best_sets(db: Connection, exercise_ids: Collection[UUID]) -> list[UUID]:
    """The caller's sets that should hold these exercises' records."""
    rows = await db.fetch(f"SELECT DISTINCT set_id FROM ({_best('sets')}) best", exercise_ids)
    return [row[0] for row in rows]


async def rebuild(
    db: Connection, exercise_ids: Collection[UUID], among: Collection[UUID] | None = None
) -> None:
    """Works out the caller's records of these exercises afresh."""
    await db.execute(
        "DELETE FROM personal_records WHERE user_id = caller() AND exercise_id = ANY ($1)",
        exercise_ids,
    )
    insert = (
        "INSERT INTO personal_records (exercise_id, metric, value, tiebreak, set_id, started_at)"
    )
    if among is None:
        await db.execute(f"{insert} {_best('sets')}", exercise_ids)
    else:
        chosen = "WITH chosen AS MATERIALIZED (SELECT * FROM sets WHERE id = ANY ($2))"
        await db.execute(f"{insert} {chosen} {_best('chosen')}", exercise_ids, among)


def _best(sets: str) -> str:
    # Spelled as lookups, since right after an import the planner's statistics know nothing of it.
    return f"""
        SELECT e.id AS exercise_id, best.* FROM exercises e, LATERAL (
            SELECT DISTINCT ON (metric) metric, value, tiebreak, id AS set_id, started_at
            FROM (
                SELECT score.*, s.id, s.number,
                    (SELECT started_at FROM workouts WHERE id = s.workout_id),
                    rank() OVER (PARTITION BY metric ORDER BY value DESC, tiebreak DESC)
                FROM {sets} s, set_scores(s, e.measure) score
                WHERE s.exercise_id = e.id AND s.user_id = caller()
            ) ranked
            WHERE rank = 1 ORDER BY metric, started_at DESC, number
        ) best
        WHERE e.id = ANY ($1)
    """
