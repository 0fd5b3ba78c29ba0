"""Noticing that a failover may have lost commits, and moving every room past the lost numbers."""

from collections.abc import Mapping
from typing import NamedTuple

from storage.postgres import Connection
from storage.registry import ROOM_NAMES

ROOMS_AT_ONCE = 2000


class Primary(NamedTuple):
    timeline: str
    is_synchronous: bool
    # What the database has on record. It is behind just after a change.
    recorded_timeline: str | None
    was_synchronous: bool
    is_floor_due: bool
    # When the last loss was found, in seconds since 1970, or 0.
    lost_at: float


async def look(db: Connection) -> Primary:
    [row] = await db.fetch("""
        SELECT wal_timeline(), commits_wait_for_standby(), timeline, is_synchronous, is_floor_due,
            floor::float8 / 1e6  -- It is the clock of that moment: see unused_seq().
        FROM primary_state
    """)
    return Primary(*row)


async def record(db: Connection, primary: Primary) -> None:
    sql = "UPDATE primary_state SET timeline = $1, is_synchronous = $2"
    await db.execute(sql, primary.timeline, primary.is_synchronous)


async def has_gone_back(db: Connection, known: Mapping[str, int]) -> bool:
    sql = """
        SELECT EXISTS (
            SELECT FROM unnest($1::text[], $2::bigint[]) known (name, seq)
            JOIN rooms r ON r.name = known.name AND r.seq < known.seq
        )
    """
    return bool(await db.fetchval(sql, list(known), list(known.values())))


async def note_loss(db: Connection) -> bool:
    """True for the first of the nodes that find it."""
    sql = """
        UPDATE primary_state
        SET floor = unused_seq(), is_floor_due = true, found_on = pg_postmaster_start_time()
        WHERE found_on IS DISTINCT FROM pg_postmaster_start_time() RETURNING true
    """
    return bool(await db.fetchval(sql))


async def make_all_rooms(db: Connection) -> None:
    """A phone may know a position in a room that had no row yet."""
    for names in ROOM_NAMES:
        await db.execute(f"""
            INSERT INTO rooms (name) SELECT name FROM ({names}) wanted (name)
            WHERE NOT EXISTS (SELECT FROM rooms r WHERE r.name = wanted.name) ON CONFLICT DO NOTHING
        """)


async def raise_rooms(db: Connection, after: str) -> str | None:
    """Moves some up to the floor, passing over those that are held. Returns the last one's name."""
    sql = """
        WITH raised AS (
            UPDATE rooms SET seq = (SELECT floor FROM primary_state) WHERE name = ANY (ARRAY(
                SELECT name FROM rooms WHERE name > $1 AND seq < (SELECT floor FROM primary_state)
                ORDER BY name LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
            )) RETURNING name
        )
        SELECT max(name) FROM raised
    """
    last: str | None = await db.fetchval(sql, after, ROOMS_AT_ONCE)
    return last


async def finish_if_all_raised(db: Connection) -> bool:
    sql = """
        UPDATE primary_state SET is_floor_due = false
        WHERE NOT EXISTS (SELECT FROM rooms WHERE seq < floor) RETURNING true
    """
    return bool(await db.fetchval(sql))
