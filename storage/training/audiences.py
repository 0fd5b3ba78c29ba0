"""Other rooms that hear of a workout's sets. Change them only with the athlete's room held."""

from uuid import UUID

from storage.postgres import Connection


async def add(
    db: Connection, workout_id: UUID, room: str, *, is_shared: bool, needs_handler: bool = False
) -> None:
    """`is_shared` lets the room's people see the workout. `needs_handler` brings `SetLogged`."""
    sql = """
        INSERT INTO workout_audiences (workout_id, room, user_id, is_shared, needs_handler)
        SELECT id, $2, user_id, $3, $4 FROM workouts WHERE id = $1
        ON CONFLICT (workout_id, room) DO UPDATE SET needs_handler = $4, ended_at = NULL
    """
    await db.execute(sql, workout_id, room, is_shared, needs_handler)


async def end(db: Connection, workout_id: UUID, room: str) -> None:
    sql = """
        UPDATE workout_audiences SET ended_at = clock_timestamp()
        WHERE (workout_id, room) = ($1, $2) AND ended_at IS NULL
    """
    await db.execute(sql, workout_id, room)


async def end_sharing(db: Connection, workout_id: UUID) -> None:
    await db.execute("SELECT end_sharing($1)", workout_id)


async def rooms_ever(db: Connection, workout_id: UUID) -> list[str]:
    sql = "SELECT room FROM workout_audiences WHERE workout_id = $1"
    return [row[0] for row in await db.fetch(sql, workout_id)]


async def is_shared(db: Connection, workout_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT is_shared_with_a_room($1)", workout_id))
