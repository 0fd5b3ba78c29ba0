"""Cheers for a workout."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_one


class Cheer(Record):
    id: UUID
    workout_id: UUID
    user_id: UUID
    name: str
    text: str
    sent_at: datetime


async def insert(db: Connection, workout_id: UUID, name: str, text: str) -> Cheer:
    sql = "INSERT INTO cheers (workout_id, name, text) VALUES ($1, $2, $3) RETURNING *"
    return await fetch_one(db, Cheer, sql, workout_id, name, text)


async def count_own(db: Connection, workout_id: UUID) -> int:
    sql = "SELECT count(*) FROM cheers WHERE workout_id = $1 AND user_id = caller()"
    return int(await db.fetchval(sql, workout_id))
