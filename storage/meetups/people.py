"""What the caller may know of the people at meetups."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


class Attendee(Record):
    user_id: UUID
    name: str | None
    photo: str | None
    # Higher for whoever came later.
    turn: int


async def with_status(db: Connection, meetup_id: UUID, status: str) -> list[Attendee]:
    """In order of arrival."""
    sql = "SELECT * FROM meetup_people($1) WHERE status = $2 ORDER BY turn, user_id"
    return await fetch_all(db, Attendee, sql, meetup_id, status)


async def place_in_line(db: Connection, meetup_id: UUID) -> int | None:
    position: int | None = await db.fetchval("SELECT place_in_line($1)", meetup_id)
    return position


async def invitable(db: Connection, user_ids: Collection[UUID]) -> set[UUID]:
    """The caller's partners, athletes and coaches among these."""
    sql = """
        SELECT id FROM unnest($1::uuid[]) id WHERE partners_since(id) IS NOT NULL OR trains_with(id)
    """
    return {row["id"] for row in await db.fetch(sql, user_ids)}


# The rest is about the caller, or about anyone with the owner's rights.


async def as_attendee(
    db: Connection, user_id: UUID, meetup_ids: Collection[UUID]
) -> dict[UUID, Attendee]:
    sql = """
        SELECT meetup_id, user_id, name, photo, turn FROM meetup_places
        JOIN profiles USING (user_id) WHERE user_id = $1 AND meetup_id = ANY ($2)
    """
    rows = await db.fetch(sql, user_id, meetup_ids)
    return {meetup_id: Attendee(*fields) for meetup_id, *fields in rows}


async def kept_apart_from(db: Connection, user_id: UUID) -> list[UUID]:
    sql = """
        SELECT unnest(kept_apart())
        UNION SELECT blocked_id FROM blocks WHERE user_id = $1
        UNION SELECT user_id FROM blocks WHERE blocked_id = $1
    """
    return [row[0] for row in await db.fetch(sql, user_id)]


async def has_blocked(db: Connection, user_id: UUID, other: UUID) -> bool:
    sql = "SELECT true FROM blocks WHERE user_id = $1 AND blocked_id = $2"
    return bool(await db.fetchval(sql, user_id, other))


async def going_to(db: Connection, user_id: UUID) -> set[UUID]:
    """The meetups whose rooms they may be in."""
    sql = """
        SELECT id FROM meetup_places JOIN meetups ON id = meetup_id
        WHERE user_id = $1 AND status = 'going' AND ends_at > now() AND NOT is_cancelled
    """
    return {row["id"] for row in await db.fetch(sql, user_id)}


async def count_upcoming(db: Connection, user_id: UUID) -> int:
    sql = """
        SELECT count(*) FROM meetup_places JOIN meetups ON id = meetup_id
        WHERE user_id = $1 AND status IN ('going', 'waiting') AND ends_at > now()
            AND NOT is_cancelled
    """
    return int(await db.fetchval(sql, user_id))
