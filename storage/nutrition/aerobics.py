"""Aerobics records."""

from datetime import date, datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import fetch_all
from storage.training.diary import DiaryEntry, DiaryTable


class AerobicsRecord(DiaryEntry):
    type: str
    duration_s: int
    distance_m: float | None
    calories: float | None
    # Null for a coach.
    notes: str | None
    performed_at: datetime


TABLE = DiaryTable("aerobics", AerobicsRecord, "performed_at")


async def since(db: Connection, user_id: UUID, first: date) -> list[AerobicsRecord]:
    sql = """
        SELECT * FROM aerobics WHERE user_id = $1 AND local_date >= $2
        ORDER BY local_date, performed_at, id
    """
    return await fetch_all(db, AerobicsRecord, sql, user_id, first)
