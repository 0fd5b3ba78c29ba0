"""Who is in which room, so that they can be found when their access ends."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from storage.postgres import Connection

# A guest whom no node has renewed for this long is taken to have gone.
LAPSE = timedelta(days=7)


class Visit(NamedTuple):
    """One socket's stay in a room."""

    id: UUID
    user_id: UUID
    room: str


# It waits for nobody. What it passes over is renewed next time, or lapses.
_VISITED = """
    SELECT g.user_id, g.room FROM unnest($1::uuid[], $2::text[]) visit (user_id, room), LATERAL (
        SELECT user_id, room FROM room_guests WHERE user_id = visit.user_id AND room = visit.room
        FOR UPDATE SKIP LOCKED
    ) g
"""


async def enter(db: Connection, visit: Visit) -> datetime | None:
    """Notes the caller as a guest. Returns since when they have had access, or None."""
    sql = "SELECT CASE WHEN at < 'epoch' THEN 'epoch' ELSE at END FROM visit_room($1, $2) at"
    since: datetime | None = await db.fetchval(sql, visit.room, visit.id)
    return since


async def leave(db: Connection, visits: Collection[Visit]) -> None:
    """Within a transaction."""
    ids, users, rooms = zip(*visits, strict=True)
    left = await db.fetch(
        f"""
        UPDATE room_guests SET visits = ARRAY(SELECT id FROM unnest(visits) id WHERE id <> ALL ($3))
        WHERE (user_id, room) IN ({_VISITED}) RETURNING user_id, room, visits = '{{}}' AS is_gone
        """,
        *(users, rooms, ids),
    )
    gone = [row[:2] for row in left if row["is_gone"]]
    await db.executemany("DELETE FROM room_guests WHERE user_id = $1 AND room = $2", gone)


async def renew(db: Connection, visits: Collection[Visit]) -> None:
    _, users, rooms = zip(*visits, strict=True)
    sql = f"UPDATE room_guests SET seen_at = now() WHERE (user_id, room) IN ({_VISITED})"
    await db.execute(sql, users, rooms)


async def expel(
    db: Connection, users: Collection[UUID], rooms: Collection[str]
) -> dict[str, list[UUID]]:
    """Returns who has lost which room."""
    rows = await db.fetch(
        "SELECT room, array_agg(user_id) FROM expel_guests($1, $2) GROUP BY room", users, rooms
    )
    return {row[0]: row[1] for row in rows}
