"""Changing what is planned for a workout under way. All of this needs the owner's rights."""

from collections.abc import Sequence
from uuid import UUID

import msgspec

from storage.postgres import Connection
from storage.records import fetch_all
from storage.training.suggestions import GUIDED, RevisedExercise, WorkingSet

_SUGGESTED = ("suggested", "reason", "original")


async def planned(db: Connection, workout_id: UUID) -> list[RevisedExercise]:
    sql = f"SELECT entry FROM workouts w, LATERAL {GUIDED} WHERE w.id = $1 ORDER BY position"
    return msgspec.convert(
        [row[0] for row in await db.fetch(sql, workout_id)], list[RevisedExercise]
    )


async def store(db: Connection, workout_id: UUID, exercises: Sequence[RevisedExercise]) -> None:
    """Watchers read `planned`, so what is suggested goes into its own table."""
    sql = """
        WITH replanned AS (UPDATE workouts SET planned = $2 WHERE id = $1 RETURNING id, user_id)
        INSERT INTO suggestions (workout_id, user_id, exercises) SELECT *, $3 FROM replanned
        ON CONFLICT (workout_id) DO UPDATE SET exercises = excluded.exercises
    """
    advice = [{name: getattr(each, name) for name in _SUGGESTED} for each in exercises]
    await db.execute(sql, workout_id, [each.as_planned() for each in exercises], advice)


async def working_sets(db: Connection, workout_id: UUID, exercise_id: UUID) -> list[WorkingSet]:
    sql = """
        SELECT *, 0 AS run FROM sets
        WHERE workout_id = $1 AND exercise_id = $2 AND kind IN ('normal', 'failure') ORDER BY number
    """
    return await fetch_all(db, WorkingSet, sql, workout_id, exercise_id)


async def is_known_to(db: Connection, athlete_id: UUID, exercise_id: UUID) -> bool:
    """Whether the athlete can read the exercise by their own training, and so log a set of it."""
    sql = """
        SELECT EXISTS (SELECT FROM exercises WHERE id = $2 AND coalesce(owner_id, $1) = $1)
            OR EXISTS (SELECT FROM sets WHERE exercise_id = $2 AND user_id = $1)
            OR EXISTS (SELECT FROM plan_entries WHERE exercise_id = $2 AND user_id = $1)
            OR EXISTS (
                SELECT FROM templates t WHERE $2 = ANY (exercise_ids) AND is_active AND (
                    scope = 'system' OR user_id = $1
                    OR scope = 'tenant' AND tenant_id = (SELECT tenant_id FROM users WHERE id = $1)
                    OR t.id IN (
                        SELECT template_id FROM program_assignments a
                        JOIN program_days USING (program_id)
                        WHERE a.user_id = $1 AND may_meet(a.assigned_by, $1)
                    )
                )
            )
    """
    return bool(await db.fetchval(sql, athlete_id, exercise_id))
