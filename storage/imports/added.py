"""The workouts and exercises that an import added, and taking them away again."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


class AddedWorkout(Record):
    workout_id: UUID
    last_set_number: int
    # Somebody has joined or changed it, so there may be watchers, events and later sets.
    has_room: bool


async def workouts_left(db: Connection, import_id: UUID, limit: int) -> list[AddedWorkout]:
    """Those with a room come last."""
    sql = """
        SELECT workout_id, last_set_number,
            workout_id IN (SELECT unnest(imported_with_rooms($1)))
                OR last_set_number < (SELECT last_set_number FROM workouts WHERE id = workout_id)
            AS has_room
        FROM imported_workouts WHERE import_id = $1 AND NOT is_remnant ORDER BY has_room LIMIT $2
    """
    return await fetch_all(db, AddedWorkout, sql, import_id, limit)


async def delete_workouts(db: Connection, import_id: UUID, workout_ids: Collection[UUID]) -> None:
    """Notes their exercises, for take_stale_exercises()."""
    await db.execute(
        """
        UPDATE imports SET stale_exercise_ids = ARRAY(
            SELECT unnest(stale_exercise_ids)
            UNION SELECT unnest(ARRAY(SELECT exercise_id FROM sets WHERE workout_id = doomed))
            FROM unnest($2::uuid[]) doomed
        ) WHERE id = $1
        """,
        import_id,
        workout_ids,
    )
    await db.execute("DELETE FROM workouts WHERE id = ANY ($1)", workout_ids)


async def take_stale_exercises(db: Connection, import_id: UUID) -> list[UUID]:
    stale = await db.fetchval("SELECT stale_exercise_ids FROM imports WHERE id = $1", import_id)
    await db.execute("UPDATE imports SET stale_exercise_ids = '{}' WHERE id = $1", import_id)
    return list(stale)


async def keep_as_remnant(db: Connection, workout_id: UUID) -> None:
    sql = "UPDATE imported_workouts SET is_remnant = true WHERE workout_id = $1"
    await db.execute(sql, workout_id)


async def note_exercises(db: Connection, import_id: UUID, exercise_ids: Collection[UUID]) -> None:
    sql = """
        INSERT INTO imported_exercises (exercise_id, import_id) SELECT unnest($2::uuid[]), $1
        ON CONFLICT (exercise_id) DO UPDATE SET import_id = $1, is_undone = false
    """
    await db.execute(sql, import_id, exercise_ids)


async def undone_exercises(db: Connection) -> set[UUID]:
    sql = """
        SELECT exercise_id FROM imports i JOIN imported_exercises ON import_id = i.id
        WHERE i.user_id = caller() AND is_undone
    """
    return {row[0] for row in await db.fetch(sql)}


async def delete_unused_exercises(db: Connection) -> list[UUID]:
    """Of all undone imports, since one may have stayed for the sets of a later import.

    As with exercise:delete the rows stay, because a phone may still hold a set that names one.
    """
    rows = await db.fetch("""
        WITH deleted AS (
            UPDATE exercises SET deleted_at = now()
            WHERE deleted_at IS NULL AND id = ANY (ARRAY(
                SELECT exercise_id FROM imports i JOIN imported_exercises ON import_id = i.id
                WHERE i.user_id = caller() AND status = 'undone' AND NOT is_undone
                    AND NOT sees_a_set_of(exercise_id) AND NOT is_planned(exercise_id)
            ))
            RETURNING id
        )
        UPDATE imported_exercises SET is_undone = true
        WHERE exercise_id = ANY (ARRAY(TABLE deleted)) RETURNING exercise_id
    """)
    return [row[0] for row in rows]
