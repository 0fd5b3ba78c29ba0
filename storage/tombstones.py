"""What is left of things that a user has deleted: their ids, and no copy."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection


async def note(db: Connection, deleted_id: UUID) -> None:
    sql = "INSERT INTO deleted_training (id) VALUES ($1) ON CONFLICT DO NOTHING"
    await db.execute(sql, deleted_id)


async def was_deleted(db: Connection, some_id: UUID) -> bool:
    sql = "SELECT true FROM deleted_training WHERE user_id = caller() AND id = $1"
    return bool(await db.fetchval(sql, some_id))


async def erase_copies(db: Connection, subjects: Collection[UUID], rooms: Collection[str]) -> None:
    await db.execute("SELECT erase_copies($1, $2)", subjects, rooms)


async def rooms_told_of(db: Connection, subject: UUID) -> list[str]:
    return list(await db.fetchval("SELECT rooms_told_of($1)", subject))
