"""The list of a user's imports, and the turns that they take."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.errors import Refusal
from storage.imports.history import Source
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

Status = Literal["imported", "undoing", "undone"]

_TURN = "hashtextextended('import:' || caller(), 0)"


class Import(Record):
    """The counts are of what it added, whatever has become of that."""

    id: UUID
    source: Source
    imported_at: datetime
    workouts: int
    sets: int
    first_started_at: datetime | None
    status: Status


async def take_turn(db: Connection, seconds: int) -> None:
    """Waits for the caller's other imports, on any node, and keeps them out until the commit."""
    usual = await db.fetchval("SHOW lock_timeout")
    await db.execute(f"SET LOCAL lock_timeout = '{seconds:d}s'")
    await db.execute(f"SELECT pg_advisory_xact_lock({_TURN})")
    await db.execute("SELECT set_config('lock_timeout', $1, true)", usual)


async def try_turn(db: Connection) -> bool:
    """For one who holds the caller's room, which a running import will wait for."""
    return bool(await db.fetchval(f"SELECT pg_try_advisory_xact_lock({_TURN})"))


async def count(
    db: Connection,
    import_id: UUID,
    source: Source,
    workouts: int,
    sets: int,
    first: datetime | None,
) -> None:
    """Lists an import, or gives one that is listed its counts so far."""
    await db.execute(
        """
        INSERT INTO imports (id, source, workouts, sets, first_started_at)
        VALUES ($1, $2, $3, $4, $5) ON CONFLICT (id) DO UPDATE SET workouts = $3, sets = $4
        """,
        import_id,
        source,
        workouts,
        sets,
        first,
    )


async def get(db: Connection, import_id: UUID) -> Import:
    if found := await fetch_optional(db, Import, "SELECT * FROM imports WHERE id = $1", import_id):
        return found
    raise Refusal("not_found", "No import with this id added anything.", "importId")


async def newest(db: Connection, before: tuple[datetime, UUID] | None, limit: int) -> list[Import]:
    sql = """
        SELECT * FROM imports
        WHERE user_id = caller() AND ($1::timestamptz IS NULL OR (imported_at, id) < ($1, $2))
        ORDER BY imported_at DESC, id DESC LIMIT $3
    """
    return await fetch_all(db, Import, sql, *(before or (None, None)), limit)


async def is_undoing(db: Connection) -> bool:
    sql = "SELECT EXISTS (SELECT FROM imports WHERE user_id = caller() AND status = 'undoing')"
    return bool(await db.fetchval(sql))


async def set_status(db: Connection, import_id: UUID, status: Status) -> None:
    await db.execute("UPDATE imports SET status = $2 WHERE id = $1", import_id, status)
