"""Aerobics records."""

from datetime import date, datetime
from uuid import UUID

from msgspec.structs import astuple

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class AerobicsRecord(Record):
    id: UUID
    type: str
    duration_s: int
    distance_m: float | None
    calories: float | None
    notes: str | None
    performed_at: datetime
    tz: str
    local_date: date


async def insert(db: Connection, record: AerobicsRecord) -> bool:
    """False if the id is taken."""
    sql = """
        INSERT INTO aerobics (
            user_id, id, type, duration_s, distance_m, calories, notes, performed_at, tz, local_date
        )
        VALUES (caller(), $1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT DO NOTHING
    """
    return await db.execute(sql, *astuple(record)) == "INSERT 0 1"


async def update(db: Connection, record: AerobicsRecord) -> None:
    sql = """
        UPDATE aerobics SET type = $2, duration_s = $3, distance_m = $4, calories = $5, notes = $6,
            performed_at = $7, tz = $8, local_date = $9
        WHERE id = $1
    """
    await db.execute(sql, *astuple(record))


async def find(db: Connection, aerobics_id: UUID) -> AerobicsRecord | None:
    sql = "SELECT * FROM aerobics WHERE id = $1"
    return await fetch_optional(db, AerobicsRecord, sql, aerobics_id)


async def delete(db: Connection, aerobics_id: UUID) -> None:
    await db.execute("DELETE FROM aerobics WHERE id = $1", aerobics_id)


async def since(db: Connection, first: date) -> list[AerobicsRecord]:
    sql = """
        SELECT * FROM aerobics WHERE user_id = caller() AND local_date >= $1
        ORDER BY local_date, performed_at, id
    """
    return await fetch_all(db, AerobicsRecord, sql, first)


async def page(
    db: Connection, before: tuple[datetime, UUID] | None, limit: int
) -> list[AerobicsRecord]:
    sql = """
        SELECT * FROM aerobics
        WHERE user_id = caller()
            AND (performed_at, id) < (coalesce($1::timestamptz, 'infinity'), $2)
        ORDER BY performed_at DESC, id DESC LIMIT $3
    """
    return await fetch_all(db, AerobicsRecord, sql, *(before or (None, None)), limit)


async def count_on(db: Connection, day: date) -> int:
    sql = "SELECT count(*) FROM aerobics WHERE user_id = caller() AND local_date = $1"
    return int(await db.fetchval(sql, day))
