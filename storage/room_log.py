"""Rooms in Postgres: their counters, their logs and their guests."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

import msgspec

from storage.postgres import Connection

RETENTION = timedelta(days=7)
PAGE = 100


class Announcement(NamedTuple):
    """An event that has no seq yet. Mirrors the SQL type of the same name."""

    room: str
    name: str
    data: str
    hidden_from: list[UUID] | None
    # None until its work has ended, if it quotes whoever that does.
    quotes: list[UUID] | None
    subject: UUID | None


class Event(msgspec.Struct, array_like=True, tag=0, gc=False):
    """An entry of a room's log. `data` is a JSON object, or None once erased."""

    room: str
    seq: int
    name: str
    data: str | None
    hidden_from: list[UUID] | None = None


class Signal(msgspec.Struct, array_like=True, tag=1, gc=False):
    """An event without a seq: never stored, never replayed."""

    room: str
    name: str
    data: str
    hidden_from: list[UUID] | None = None


class Position(NamedTuple):
    room: str
    seq: int


def lock_rank(room: str) -> tuple[bool, str]:
    """The order in which lock_rooms() takes them."""
    return not room.startswith("user:"), room


async def lock(db: Connection, rooms: Collection[str], *, wait: bool) -> bool:
    return bool(await db.fetchval("SELECT lock_rooms($1, $2)", rooms, wait))


async def position(db: Connection, room: str) -> int | None:
    """None if the room has no row, or if the caller is not in it."""
    seq: int | None = await db.fetchval("SELECT seq FROM rooms WHERE name = $1", room)
    return seq


async def moved_on(db: Connection, known: Mapping[str, int]) -> dict[str, int]:
    """The positions of those rooms that are ahead of what is known."""
    rows = await db.fetch(
        """
        SELECT r.name, r.seq FROM unnest($1::text[], $2::bigint[]) AS known (name, seq)
        JOIN rooms r ON r.name = known.name AND r.seq > known.seq
        """,
        list(known),
        list(known.values()),
    )
    return {row["name"]: row["seq"] for row in rows}


async def pages_after(db: Connection, positions: Sequence[Position]) -> list[list[Event]]:
    """For each position the next page of events, in order. None of them, if the next is gone."""
    rows = await db.fetch(
        """
        SELECT known.ordinality, e.*
        FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS known (room, seq), LATERAL (
            SELECT room, seq, name, event_data(name, subject, data), hidden_from FROM room_events
            WHERE room = known.room AND seq > known.seq AND seq <= known.seq + $3
            ORDER BY seq LIMIT $3
        ) e
        """,
        *zip(*positions, strict=True),
        PAGE,
    )
    pages: list[list[Event]] = [[] for _ in positions]
    for number, *fields in rows:
        event, page = Event(*fields), pages[number - 1]
        if event.seq == positions[number - 1].seq + len(page) + 1:
            page.append(event)
    return pages


async def next_event_times(db: Connection, positions: Sequence[Position]) -> list[datetime | None]:
    """When the event after each position was logged, or None if it is past retention."""
    rows = await db.fetch(
        """
        SELECT (
            SELECT created_at FROM room_events
            WHERE room = known.room AND seq = known.seq + 1 AND created_at >= now() - $3::interval
        )
        FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS known (room, seq)
        ORDER BY ordinality
        """,
        *zip(*positions, strict=True),
        RETENTION,
    )
    return [row[0] for row in rows]


async def names_after(db: Connection, start: Position, end: int, event: str, user_id: UUID) -> bool:
    """Whether an event of this kind, up to the seq `end`, has the user's id in it."""
    sql = """
        SELECT EXISTS (
            SELECT FROM room_events
            WHERE room = $1 AND seq > $2 AND seq <= $3 AND name = $4 AND strpos(data, $5) > 0
        )
    """
    return bool(await db.fetchval(sql, *start, end, event, str(user_id)))


async def erase_subject(db: Connection, room: str, subject: UUID) -> None:
    """Whoever it quotes. Needs the owner's rights."""
    sql = "UPDATE room_events SET data = NULL WHERE room = $1 AND subject = $2"
    await db.execute(sql, room, subject)
