"""Removing a user from the database. Foreign keys take most of it; features declare the rest."""

from collections.abc import Collection, Iterable
from uuid import UUID

from storage.postgres import Connection
from storage.registry import ERASURES


async def rooms_to_tell(db: Connection, user_id: UUID) -> list[str]:
    """Other people's rooms through which a phone may have got this user's content."""
    told = await _rooms(db, user_id, (sql for each in ERASURES for sql in each.tell))
    return list(told - await _own_rooms(db, user_id))


async def delete_bulk(db: Connection, user_id: UUID) -> None:
    """Most of a user's rows, and their own rooms. It needs nobody else's room."""
    own = await _own_rooms(db, user_id)
    for table, column in (("room_events", "room"), ("rooms", "name")):
        await db.execute(f"DELETE FROM {table} WHERE {column} = ANY ($1)", own)
    for each in ERASURES:
        for sql in each.first:
            await db.execute(sql, user_id)


async def delete_jobs(
    db: Connection, user_id: UUID, email: str | None, spared: Collection[str]
) -> None:
    """Those that name the user or their address. Jobs of a `spared` kind stay unless failed."""
    await db.execute(
        """
        DELETE FROM pgqueuer
        WHERE (position($1 IN payload) > 0 OR position($2 IN payload) > 0)
            AND (entrypoint <> ALL ($3) OR status = 'failed')
        """,
        str(user_id).encode(),
        f'"{email}"'.encode() if email else None,
        spared,
    )


async def delete_user(db: Connection, user_id: UUID) -> None:
    for each in ERASURES:
        for sql in each.last:
            await db.execute(sql, user_id)
    await db.execute("DELETE FROM users WHERE id = $1", user_id)


async def blank_copies(db: Connection, user_id: UUID) -> None:
    """Reads both tables whole: an index on `quotes` would cost every hot write."""
    unquoted = "quotes = array_remove(quotes, $1) WHERE $1 = ANY (quotes)"
    await db.execute(f"UPDATE room_events SET data = NULL, {unquoted}", user_id)
    sql = f"UPDATE remembered_results SET result = NULL, fingerprint = NULL, {unquoted}"
    await db.execute(sql, user_id)


async def _own_rooms(db: Connection, user_id: UUID) -> set[str]:
    return await _rooms(db, user_id, (sql for each in ERASURES for sql in each.rooms))


async def _rooms(db: Connection, user_id: UUID, queries: Iterable[str]) -> set[str]:
    return {row[0] for sql in queries for row in await db.fetch(sql, user_id)}
