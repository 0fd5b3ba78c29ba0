"""What the next lifter has planned, and has done so far. It needs the owner's rights."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_one
from storage.training.sets import Set
from storage.training.suggestions import GUIDED, GuidedExercise


class Lifter(Record):
    planned: list[GuidedExercise]
    # By exercise: how many sets count towards the plan, and the last set of any kind.
    done: dict[UUID, int]
    latest: dict[UUID, Set]
    last_set_at: datetime | None


async def of_workout(db: Connection, workout_id: UUID) -> Lifter:
    sql = f"""
        SELECT to_json(ARRAY(SELECT entry FROM {GUIDED} ORDER BY position)) planned, lifted.*
        FROM workouts w, LATERAL (
            SELECT coalesce(json_object_agg(exercise_id, done), '{{}}') done,
                coalesce(json_object_agg(exercise_id, set_json(latest)), '{{}}') latest,
                max((latest).completed_at) last_set_at
            FROM (
                SELECT DISTINCT ON (exercise_id) exercise_id, s AS latest,
                    count(*) FILTER (WHERE kind IN ('normal', 'failure'))
                        OVER (PARTITION BY exercise_id) done
                FROM sets s WHERE workout_id = w.id ORDER BY exercise_id, number DESC
            ) each_exercise
        ) lifted WHERE w.id = $1
    """
    return await fetch_one(db, Lifter, sql, workout_id)


async def on_a_barbell(db: Connection, exercise_id: UUID | None) -> bool:
    sql = "SELECT equipment = 'barbell' FROM exercises WHERE id = $1"
    return bool(await db.fetchval(sql, exercise_id))
