"""Reading a meetup, listing one's own, and finding those nearby."""

from datetime import UTC, datetime, timedelta
from typing import Annotated
from uuid import UUID

import msgspec
from msgspec import Meta
from msgspec.structs import asdict

from geo import haversine, sphere
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload, Time
from handlers.meetups.fields import plannable_time, snapped
from handlers.partners.fields import Latitude, Longitude
from handlers.partners.preferences import Activity
from storage.errors import Refusal
from storage.meetups import meetups, people
from storage.meetups.meetups import Meetup, NearbyMeetup, Search
from storage.meetups.people import Attendee
from storage.profiles import profiles
from storage.profiles.profiles import SkillLevel
from storage.records import Record

SEARCHED_AHEAD = timedelta(days=14)


class GetMeetup(Payload):
    meetup_id: UUID


class MeetupWithPeople(Meetup):
    # Null for a viewer who is not going.
    going: list[Attendee] | None
    # These two are null for all but the host.
    waiting: list[Attendee] | None
    invited: list[Attendee] | None
    # 1 for the first on the waiting list.
    place_in_line: int | None


@read("meetup:get")
async def get_meetup(call: Call, request: GetMeetup) -> MeetupWithPeople:
    """One date, with the people whom the caller may see there."""
    meetup = await meetups.get(call.db, request.meetup_id)
    is_host = meetup.host_id == call.user_id

    async def listed(status: str, is_shown: bool) -> list[Attendee] | None:
        return await people.with_status(call.db, meetup.id, status) if is_shown else None

    return MeetupWithPeople(
        **asdict(meetup),
        going=await listed("going", meetup.status == "going"),
        waiting=await listed("waiting", is_host),
        invited=await listed("invited", is_host),
        place_in_line=await people.place_in_line(call.db, meetup.id),
    )


class ListMeetups(Payload):
    past: bool = False
    series_id: UUID | None = None
    group_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class MeetupPage(Record):
    meetups: list[Meetup]
    next: str | None


@read("meetup:list")
async def list_meetups(call: Call, request: ListMeetups) -> MeetupPage:
    """The caller's places and invitations, or a series' or a group's dates. The next come first.

    With `past`, those that are over, the latest first.
    """
    after, limit = cursors.decode(request.cursor), request.limit
    rows = await meetups.page(
        call.db, request.series_id, request.group_id, after, limit + 1, past=request.past
    )
    return MeetupPage(*cursors.page(rows, limit, _position))


class FindMeetups(Payload):
    lat: Latitude | None = None
    lon: Longitude | None = None
    max_distance_km: Annotated[float, Meta(gt=0, le=500)] = 25
    activity: Activity | None = None
    # Meetups for any level are found too.
    level: SkillLevel | None = None
    first: Time | None = msgspec.field(default=None, name="from")
    last: Time | None = msgspec.field(default=None, name="to")
    with_free_place: bool = False
    cursor: Cursor | None = None
    limit: PageSize = 20

    def __post_init__(self) -> None:
        self.lat, self.lon = snapped(self.lat, self.lon)
        self.first = self.first and plannable_time("from", self.first)
        self.last = self.last and plannable_time("to", self.last)
        if self.first and self.last and self.last < self.first:
            raise Refusal("invalid", "to is before from.", "to")


class NearbyMeetups(Record):
    meetups: list[NearbyMeetup]
    next: str | None


@read("meetup:nearby")
async def find_meetups(call: Call, request: FindMeetups) -> NearbyMeetups:
    """Meetups that are open to the caller, the nearest first and then the soonest.

    By default around the caller's stored location, and starting in the next 14 days.
    """
    lat, lon, km = request.lat, request.lon, request.max_distance_km
    if lat is None or lon is None:
        if not (stored := await profiles.location(call.db)):
            raise Refusal("invalid", "Give lat and lon, or call location:set first.", "lat")
        lat, lon = stored.lat, stored.lon
    first = request.first or datetime.now(UTC)
    search = Search(
        *(lat, lon, km * 1000),
        *sphere.box(lat, lon, km + 0.1),  # Distances are rounded to a tenth.
        first=first,
        last=request.last or first + SEARCHED_AHEAD,
        activity=request.activity,
        level=request.level,
        needs_free_place=request.with_free_place,
    )
    after = _decode_with_distance(request.cursor)
    # With PostGIS too: a host may keep it in a schema that operations have no right to use.
    rows = await meetups.nearby(call.db, haversine.METRES, search, after, request.limit + 1)
    found, cursor = cursors.page(rows, request.limit, _position)
    return NearbyMeetups(found, cursor and f"{round(found[-1].distance_km * 10):04}{cursor}")


def _position(meetup: Meetup) -> cursors.Position:
    return meetup.starts_at, meetup.id


def _decode_with_distance(cursor: str | None) -> tuple[int, datetime, UUID] | None:
    """Four digits for the tenths of a kilometre, and then an ordinary cursor."""
    if cursor is None:
        return None
    if cursor[:4].isdecimal() and (position := cursors.decode(cursor[4:])):
        return int(cursor[:4]), *position
    raise Refusal("invalid", "cursor must be a `next` from this list.", "cursor")
