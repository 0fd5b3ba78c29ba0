"""Check-ins, and how those who are checked in appear to each other."""

from datetime import datetime, timedelta
from uuid import UUID

from storage.postgres import Connection
from storage.profiles.profiles import SkillLevel
from storage.records import Record, fetch_all, fetch_one, fetch_optional


class CheckIn(Record):
    gym_id: UUID
    room: str
    visible: bool
    checked_in_at: datetime
    expires_at: datetime


class FloorWorkout(Record):
    id: UUID
    room: str
    name: str | None
    started_at: datetime


class FloorMember(Record):
    user_id: UUID
    name: str | None
    photo: str | None
    skill_level: SkillLevel | None
    checked_in_at: datetime
    workout: FloorWorkout | None


class Appearance(Record):
    member: FloorMember
    # Who may see the workout, or None for everyone.
    partners: set[UUID] | None
    kept_apart: set[UUID]


class Present(Record):
    user_id: UUID
    appearance: Appearance | None


class Retelling(Record):
    before: Appearance | None
    after: Appearance | None
    viewers: set[UUID]


_COLUMNS = "gym_id, 'gym:' || gym_id AS room, visible, checked_in_at, expires_at"


async def current(db: Connection, user_id: UUID) -> CheckIn | None:
    """None also for one that has timed out and is yet to be removed."""
    sql = f"SELECT {_COLUMNS} FROM check_ins WHERE user_id = $1 AND expires_at > now()"
    return await fetch_optional(db, CheckIn, sql, user_id)


async def save(db: Connection, gym_id: UUID, visible: bool, lifetime: timedelta) -> CheckIn:
    """Checks the caller in, or renews their check-in, which must be at the same gym."""
    return await fetch_one(
        db,
        CheckIn,
        f"""
        INSERT INTO check_ins (user_id, gym_id, visible, expires_at)
        VALUES (caller(), $1, $2, now() + $3)
        ON CONFLICT (user_id) DO UPDATE SET visible = $2, expires_at = excluded.expires_at
        RETURNING {_COLUMNS}
        """,
        gym_id,
        visible,
        lifetime,
    )


async def set_visible(db: Connection, user_id: UUID, visible: bool) -> None:
    await db.execute("UPDATE check_ins SET visible = $2 WHERE user_id = $1", user_id, visible)


async def delete(db: Connection, user_id: UUID) -> None:
    await db.execute("DELETE FROM check_ins WHERE user_id = $1", user_id)


async def gym_of(db: Connection, user_id: UUID) -> UUID | None:
    gym_id: UUID | None = await db.fetchval("SELECT gym_of($1)", user_id)
    return gym_id


async def present(db: Connection, gym_id: UUID) -> list[Present]:
    """In order of arrival."""
    return await fetch_all(db, Present, "SELECT * FROM gym_floor($1)", gym_id)


async def retell(db: Connection, user_id: UUID) -> Retelling:
    return await fetch_one(db, Retelling, "SELECT * FROM retell($1)", user_id)
