"""How closely the plan is followed. Each workout is held to the targets that it had."""

from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


class Goal(Record):
    split_id: UUID
    split_name: str
    exercise_id: UUID
    name: str
    # The reps that the plan asks for now.
    planned: int
    # The mean of the reps that were done, and of those that were asked for then.
    actual: float
    planned_then: float | None
    adherence_pct: float | None


async def goals(db: Connection, user_id: UUID) -> list[Goal]:
    """One for each exercise of each split, however often it comes there."""
    sql = """
        WITH each_workout AS (
            -- Whatever lies within a range of reps is just what was asked for.
            SELECT w.split_id, exercise_id, reps,
                CASE WHEN top > 0 THEN least(greatest(reps, bottom), top) END AS asked
            FROM workouts w, LATERAL (
                SELECT exercise_id, sum(reps) AS reps FROM sets
                WHERE workout_id = w.id AND kind <> 'warmup' GROUP BY exercise_id
            ) done, LATERAL (
                SELECT sum(target::integer) AS bottom,
                    sum(coalesce(reps_max, target)::integer) AS top
                FROM jsonb_array_elements(w.planned) entry,
                    jsonb_array_elements_text(entry -> 'sets') WITH ORDINALITY sets (target, n),
                    jsonb_extract_path_text(entry, 'targets', (n - 1)::text, 'repsMax') reps_max
                WHERE entry ->> 'exerciseId' = exercise_id::text
            ) own
            WHERE w.user_id = $1 AND w.split_id IS NOT NULL AND reps IS NOT NULL
        ), done AS (
            SELECT split_id, exercise_id, round(avg(reps), 2) AS actual,
                round(avg(asked), 2) AS planned_then,
                round(100 * sum(reps) FILTER (WHERE asked IS NOT NULL) / nullif(sum(asked), 0), 2)
                    AS adherence_pct
            FROM each_workout GROUP BY 1, 2
        ), plan AS (
            SELECT split_id, exercise_id, min(position) AS position, sum(reps) AS planned
            FROM plan_entries, unnest(sets) reps WHERE user_id = $1 AND is_active GROUP BY 1, 2
        )
        SELECT done.*, split.name AS split_name, planned,
            (SELECT (as_seen(e)).name FROM exercises e WHERE id = exercise_id)
        FROM plan JOIN done USING (split_id, exercise_id) JOIN splits split ON split.id = split_id
        WHERE split.is_active ORDER BY split.position, plan.position
    """
    return await fetch_all(db, Goal, sql, user_id)
