"""Meetups, as their host writes them and as each person sees them."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection
from storage.profiles.profiles import SkillLevel
from storage.records import Record, fetch_all, fetch_optional

MeetupVisibility = Literal["invited", "partners", "tenant"]
MeetupStatus = Literal["invited", "going", "waiting"]


class MeetupPlan(Record):
    """What the host decides."""

    title: str
    description: str | None
    activity: str
    # Null for any.
    level: SkillLevel | None
    visibility: MeetupVisibility
    capacity: int
    starts_at: datetime
    duration_s: int
    tz: str
    gym_id: UUID | None
    lat: float | None
    lon: float | None
    # Only for those going.
    directions: str | None

    @property
    def ends_at(self) -> datetime:
        return self.starts_at + timedelta(seconds=self.duration_s)


class Meetup(MeetupPlan):
    id: UUID
    room: str
    host_id: UUID
    host_name: str | None
    series_id: UUID | None
    # Which date of its series it is, from 0.
    week: int
    group_id: UUID | None
    is_cancelled: bool
    # Each change by the host raises it.
    revision: int
    revised_at: datetime
    going_count: int
    waiting_count: int
    # The viewer's own.
    status: MeetupStatus | None
    # Only for those going, once there is a guest.
    conversation_id: UUID | None


class NearbyMeetup(Meetup):
    distance_km: float


class CalendarEntry(Meetup):
    # Of the viewer's place. It rises whenever they join or move up, and never falls.
    turn: int


class Draft(NamedTuple):
    """One date, to be written."""

    id: UUID
    week: int
    wall_time: datetime | None
    plan: MeetupPlan


# Of meetups m, with the viewer's place p and the directions d.
COLUMNS = """
    m.id, 'meetup:' || m.id AS room, host_id, meetup_host_name(m.id) AS host_name, series_id, week,
    group_id, title, description, activity, level, visibility, capacity, starts_at, tz, gym_id,
    extract(epoch FROM ends_at - starts_at)::integer AS duration_s, lat, lon, is_cancelled,
    revision, revised_at, going_count, waiting_count,
    CASE WHEN p.status IN ('invited', 'going', 'waiting') THEN p.status END AS status,
    CASE p.status WHEN 'going' THEN directions END AS directions,
    (
        SELECT chat_id FROM group_members member
        WHERE (member.user_id, member.group_id) = (p.user_id, chat_id) AND left_at IS NULL
    ) AS conversation_id
"""
_AS_SEEN = """
    LEFT JOIN meetup_places p ON p.meetup_id = m.id AND p.user_id = caller()
    LEFT JOIN meetup_directions d ON d.meetup_id = m.id
"""
_SELECT = f"SELECT {COLUMNS} FROM meetups m {_AS_SEEN}"
_PLANNED = """
    wall_time, title, description, activity, level, visibility, capacity, starts_at, ends_at, tz,
    gym_id, lat, lon
"""
_PLAN_VALUES = "$2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14"


def meetup_room(meetup_id: UUID) -> str:
    return f"meetup:{meetup_id}"


async def rooms_of(db: Connection, meetup_ids: Collection[UUID]) -> list[str]:
    """Their own and their chats', which a change of places needs together."""
    sql = """
        SELECT unnest(array_remove(ARRAY['meetup:' || id, 'group:' || chat_id], NULL))
        FROM meetups WHERE id = ANY ($1)
    """
    return [row[0] for row in await db.fetch(sql, meetup_ids)]


async def by_series(db: Connection, meetup_ids: Collection[UUID]) -> list[list[UUID]]:
    """The soonest first. A meetup in no series is one by itself."""
    sql = """
        SELECT array_agg(id) FROM meetups WHERE id = ANY ($1)
        GROUP BY coalesce(series_id, id) ORDER BY min(starts_at)
    """
    return [row[0] for row in await db.fetch(sql, meetup_ids)]


async def find(db: Connection, meetup_id: UUID) -> Meetup | None:
    return await fetch_optional(db, Meetup, f"{_SELECT} WHERE m.id = $1", meetup_id)


async def get(db: Connection, meetup_id: UUID) -> Meetup:
    if meetup := await find(db, meetup_id):
        return meetup
    raise no_such_meetup()


def no_such_meetup() -> Refusal:
    return Refusal("not_found", "No such meetup.", "meetupId")


async def later_dates(db: Connection, meetup: Meetup, *, or_with_chat: bool) -> list[Meetup]:
    """Those of its series that are neither cancelled nor over, or else still have a chat."""
    sql = f"""
        {_SELECT} WHERE series_id = $1 AND week > $2
            AND (NOT is_cancelled AND ends_at > now() OR $3 AND chat_id IS NOT NULL)
        ORDER BY week
    """
    return await fetch_all(db, Meetup, sql, meetup.series_id, meetup.week, or_with_chat)


async def insert(
    db: Connection, drafts: Sequence[Draft], series_id: UUID | None, group_id: UUID | None
) -> bool:
    """False if an id is taken."""
    sql = f"""
        INSERT INTO meetups (id, {_PLANNED}, week, series_id, group_id, host_id, tenant_id)
        VALUES ($1, {_PLAN_VALUES}, $15, $16, $17, caller(), caller_tenant())
        ON CONFLICT DO NOTHING RETURNING id
    """
    rows = [(*_values(draft), draft.week, series_id, group_id) for draft in drafts]
    if len(await db.fetchmany(sql, rows)) < len(drafts):
        return False
    await db.executemany("INSERT INTO meetup_directions VALUES ($1, $2)", _directions(drafts))
    return True


async def revise(db: Connection, drafts: Sequence[Draft], *, are_moved: bool) -> None:
    """Unless they are moved, they keep their wall times."""
    values = _PLAN_VALUES.replace("$2,", "CASE WHEN $15 THEN $2 ELSE wall_time END,")
    sql = f"""
        UPDATE meetups SET ({_PLANNED}) = ({values}), revision = revision + 1, revised_at = now()
        WHERE id = $1
    """
    await db.executemany(sql, [(*_values(draft), are_moved) for draft in drafts])
    sql = "UPDATE meetup_directions SET directions = $2 WHERE meetup_id = $1"
    await db.executemany(sql, _directions(drafts))


def _values(draft: Draft) -> tuple[object, ...]:
    plan = draft.plan
    what = plan.title, plan.description, plan.activity, plan.level, plan.visibility, plan.capacity
    when, where = (plan.starts_at, plan.ends_at, plan.tz), (plan.gym_id, plan.lat, plan.lon)
    return draft.id, draft.wall_time, *what, *when, *where


def _directions(drafts: Sequence[Draft]) -> list[tuple[UUID, str | None]]:
    return [(draft.id, draft.plan.directions) for draft in drafts]


async def page(
    db: Connection,
    series_id: UUID | None,
    group_id: UUID | None,
    after: tuple[datetime, UUID] | None,
    limit: int,
    *,
    past: bool,
) -> list[Meetup]:
    """Without a series or a group, those at which the caller has a place or an invitation."""
    whose = "p.status IN ('invited', 'going', 'waiting')" if not (series_id or group_id) else "true"
    over, beyond, order = ("<=", "<", "DESC") if past else (">", ">", "ASC")
    sql = f"""
        {_SELECT} WHERE {whose} AND ends_at {over} now()
            AND {"series_id = $1" if series_id else "$1::uuid IS NULL"}
            AND {"group_id = $2" if group_id else "$2::uuid IS NULL"}
            AND ($3::timestamptz IS NULL OR (starts_at, m.id) {beyond} ($3, $4))
        ORDER BY starts_at {order}, m.id {order} LIMIT $5
    """
    return await fetch_all(db, Meetup, sql, series_id, group_id, *(after or (None, None)), limit)


async def in_calendar(db: Connection, since: timedelta, limit: int) -> list[CalendarEntry]:
    """If there are too many, the earliest are left out."""
    sql = f"""
        SELECT {COLUMNS}, turn FROM meetups m {_AS_SEEN}
        WHERE p.status IN ('going', 'waiting') AND ends_at > now() - $1::interval
        ORDER BY starts_at DESC, m.id LIMIT $2
    """
    return (await fetch_all(db, CalendarEntry, sql, since, limit))[::-1]


class Search(NamedTuple):
    lat: float
    lon: float
    metres: float
    # A box round that circle.
    south: float
    north: float
    west: float
    east: float
    first: datetime
    last: datetime
    activity: str | None
    level: SkillLevel | None
    needs_free_place: bool


def nearby_sql(metres: str) -> str:
    """`metres` is the distance of `lat` and `lon` from $1 and $2."""
    return f"""
        SELECT {COLUMNS}, tenths / 10.0 AS distance_km FROM (
            SELECT * FROM (
                SELECT *, round(({metres}) / 100)::integer AS tenths FROM meetups
                WHERE tenant_id = (SELECT caller_tenant()) AND NOT is_cancelled
                    AND lat BETWEEN $4 AND $5 AND lon BETWEEN $6 AND $7
                    AND starts_at BETWEEN $8 AND $9 AND ends_at > now()
                    AND activity = coalesce($10, activity) AND coalesce(level = $11, true)
                    AND (going_count < capacity OR NOT $12)
            ) in_box
            WHERE tenths * 100 <= $3::float8
                AND ($13::integer IS NULL OR (tenths, starts_at, id) > ($13, $14, $15))
            ORDER BY tenths, starts_at, id LIMIT $16
        ) m {_AS_SEEN}
        ORDER BY tenths, starts_at, m.id
    """


async def nearby(
    db: Connection,
    metres: str,
    search: Search,
    after: tuple[int, datetime, UUID] | None,
    limit: int,
) -> list[NearbyMeetup]:
    """By distance in tenths of a kilometre, and then by start."""
    sql = nearby_sql(metres)
    return await fetch_all(db, NearbyMeetup, sql, *search, *(after or (None, None, None)), limit)


async def gym_addresses(db: Connection, gym_ids: Collection[UUID]) -> dict[UUID, str]:
    sql = "SELECT id, concat_ws(', ', name, address) FROM gyms WHERE id = ANY ($1)"
    return {row[0]: row[1] for row in await db.fetch(sql, gym_ids)}
