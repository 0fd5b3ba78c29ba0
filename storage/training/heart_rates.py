"""A workout's heart rate, and the athlete's choice to share it."""

from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_optional


class HeartRate(Record):
    mean_bpm: float | None
    max_bpm: float | None
    # Seconds in each zone, the easiest first.
    zones_s: list[float] | None


async def find(db: Connection, workout_id: UUID) -> HeartRate | None:
    """None also if it is somebody else's and not shared."""
    sql = "SELECT * FROM heart_rates WHERE workout_id = $1"
    return await fetch_optional(db, HeartRate, sql, workout_id)


async def put(db: Connection, workout_id: UUID, rate: HeartRate) -> None:
    sql = """
        INSERT INTO heart_rates (workout_id, mean_bpm, max_bpm, zones_s) VALUES ($1, $2, $3, $4)
        ON CONFLICT (workout_id) DO UPDATE SET mean_bpm = $2, max_bpm = $3, zones_s = $4
    """
    await db.execute(sql, workout_id, rate.mean_bpm, rate.max_bpm, rate.zones_s)


async def delete(db: Connection, workout_id: UUID) -> None:
    await db.execute("DELETE FROM heart_rates WHERE workout_id = $1", workout_id)


async def is_shared(db: Connection) -> bool:
    return bool(await db.fetchval("SELECT true FROM pulse_sharers WHERE user_id = caller()"))


async def set_shared(db: Connection, shared: bool) -> bool:
    """Whether that changed anything."""
    sql = (
        "INSERT INTO pulse_sharers DEFAULT VALUES ON CONFLICT DO NOTHING RETURNING true"
        if shared
        else "DELETE FROM pulse_sharers WHERE user_id = caller() RETURNING true"
    )
    return bool(await db.fetchval(sql))
