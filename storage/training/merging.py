"""Moving all that the caller has of one exercise to another."""

from collections.abc import Collection
from uuid import UUID

import msgspec

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.sets import Set

_IS_PLANNED = "@> jsonb_build_array(jsonb_build_object('exerciseId', $1::uuid))"


class Affected(Record):
    """A workout with sets of the exercise, or with it among the planned ones."""

    id: UUID
    room: str
    is_shared: bool
    is_followed: bool
    has_audience: bool


async def targets(db: Connection) -> dict[UUID, UUID]:
    """What each exercise that the caller has merged is now."""
    sql = "SELECT from_id, into_id FROM merged_exercises WHERE user_id = caller()"
    return dict(map(tuple, await db.fetch(sql)))


async def note(db: Connection, from_id: UUID, into_id: UUID) -> None:
    """No target is itself merged, so there are neither chains nor circles."""
    await db.execute(
        "DELETE FROM merged_exercises WHERE user_id = caller() AND from_id IN ($1, $2)",
        from_id,
        into_id,
    )
    sql = """
        WITH earlier AS (
            UPDATE merged_exercises SET into_id = $2 WHERE user_id = caller() AND into_id = $1
        )
        INSERT INTO merged_exercises (from_id, into_id) VALUES ($1, $2)
    """
    await db.execute(sql, from_id, into_id)


async def affected_workouts(db: Connection, from_id: UUID) -> list[Affected]:
    sql = f"""
        WITH affected AS MATERIALIZED (
            SELECT id, visibility FROM workouts WHERE user_id = caller() AND (
                planned {_IS_PLANNED}
                OR id IN (SELECT workout_id FROM sets WHERE exercise_id = $1 AND user_id = caller())
            )
        )
        SELECT id, 'workout:' || id AS room,
            visibility <> 'private' OR is_shared_with_a_room(id) AS is_shared,
            id IN (SELECT workouts_with_rooms(ARRAY(SELECT id FROM affected))) AS is_followed,
            audience_rooms(id) <> '{{}}' AS has_audience
        FROM affected
    """
    return await fetch_all(db, Affected, sql, from_id)


async def move_sets(
    db: Connection, from_id: UUID, into_id: UUID, followed: Collection[UUID]
) -> tuple[int, list[Set]]:
    """How many there were, and those of the `followed` workouts."""
    sql = """
        WITH moved AS (
            UPDATE sets s SET exercise_id = $2 WHERE exercise_id = $1 AND user_id = caller()
            RETURNING workout_id, number,
                CASE WHEN workout_id = ANY ($3) THEN set_json(s) END AS set
        )
        SELECT count(*), coalesce(
            json_agg(set ORDER BY workout_id, number) FILTER (WHERE set IS NOT NULL), '[]'
        )
        FROM moved
    """
    [(count, moved)] = await db.fetch(sql, from_id, into_id, followed)
    return count, msgspec.convert(moved, list[Set])


async def replan_workouts(db: Connection, from_id: UUID, into_id: UUID) -> None:
    sql = f"""
        UPDATE workouts SET planned = with_exercise_replaced(planned, $1, $2)
        WHERE user_id = caller() AND planned {_IS_PLANNED}
    """
    await db.execute(sql, from_id, into_id)


async def move_plan_entries(db: Connection, from_id: UUID, into_id: UUID) -> bool:
    """Whether the present plan had any."""
    sql = """
        WITH moved AS (
            UPDATE plan_entries SET exercise_id = $2 WHERE exercise_id = $1 AND user_id = caller()
            RETURNING split_id, is_active
        )
        UPDATE plans SET updated_at = now() WHERE user_id = caller() AND EXISTS (
            SELECT FROM moved JOIN splits s ON s.id = split_id WHERE moved.is_active AND s.is_active
        )
        RETURNING true
    """
    return bool(await db.fetchval(sql, from_id, into_id))


async def move_in_templates(
    db: Connection, from_id: UUID, into_id: UUID, *, published_too: bool
) -> list[UUID]:
    """In the caller's own, and if asked in those that they wrote for others and may still edit.

    Returns those that are still on the lists.
    """
    sql = f"""
        UPDATE templates t SET exercises = with_exercise_replaced(exercises, $1, $2),
            exercise_ids = ARRAY(SELECT DISTINCT unnest(exercise_ids || $2::uuid))
        WHERE (user_id = caller() OR $3 AND created_by = caller()) AND may_edit_template(t)
            AND exercises {_IS_PLANNED}
        RETURNING id, is_active
    """
    rows = await db.fetch(sql, from_id, into_id, published_too)
    return [template_id for template_id, is_active in rows if is_active]
