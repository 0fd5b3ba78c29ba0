"""Creating, changing and cancelling a meetup, or a weekly series of them."""

from typing import Any
from uuid import UUID, uuid4

from msgspec import UNSET, UnsetType
from msgspec.structs import asdict, replace

from geo import grid
from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Time, Title, WritePayload, check_time_zone
from handlers.core.limits import Limit
from handlers.meetups import chat, news, revisions, seating, series
from handlers.meetups.fields import (
    AboutDates,
    Capacity,
    Duration,
    Prose,
    Repeat,
    plannable_time,
    require_future,
    snapped,
)
from handlers.meetups.holding import hold_own_dates, require_not_over, require_on
from handlers.meetups.joining import require_room_for
from handlers.partners.fields import Latitude, Longitude
from handlers.partners.preferences import Activity
from handlers.rules.words import check_text
from rooms.names import group_room
from storage.accounts import users
from storage.authority import owner_rights
from storage.errors import Refusal
from storage.groups import groups
from storage.gyms import gyms
from storage.meetups import meetups, people, places
from storage.meetups.meetups import Draft, Meetup, MeetupPlan, MeetupVisibility
from storage.profiles.profiles import SkillLevel

CREATING = Limit("new meetups", 200, 24 * 3600)
# Each may push to everyone who is going.
CHANGING = Limit("changes to meetups", 300, 3600)

TEXTS = ("title", "description", "directions", "activity")


class CreateMeetup(WritePayload):
    title: Title
    activity: Activity
    starts_at: Time
    duration_s: Duration
    capacity: Capacity
    visibility: MeetupVisibility
    meetup_id: UUID | None = None
    description: Prose | None = None
    directions: Prose | None = None
    level: SkillLevel | None = None
    tz: str | None = None
    gym_id: UUID | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    # Its members may see and join it too, whatever the visibility.
    group_id: UUID | None = None
    repeat: Repeat | None = None

    def __post_init__(self) -> None:
        self.starts_at = plannable_time("startsAt", self.starts_at)
        self.lat, self.lon = snapped(self.lat, self.lon, self.gym_id)
        check_time_zone(self.tz)


@write("meetup:create")
async def create_meetup(call: Call, request: CreateMeetup) -> Meetup:
    """Host a meetup, or a series and get its first date. A `meetupId` of one's own returns it."""
    await call.require_finished_upgrade("Creating meetups")
    stored = request.meetup_id and await meetups.find(call.db, request.meetup_id)
    if stored and stored.host_id == call.user_id:
        return stored
    require_future(request.starts_at)
    fields = await _checked(call, request)
    fields["tz"] = request.tz or await users.own_zone(call.db)
    plan = MeetupPlan(**fields)
    count = series.count_dates(plan.starts_at, plan.tz, request.repeat)
    await require_room_for(call, count)
    await CREATING.spend(call.services, call.user_id)

    meetup_ids = [request.meetup_id or uuid4(), *(uuid4() for _ in range(count - 1))]
    drafts = [_dated(each, week, plan, week) for week, each in enumerate(meetup_ids)]
    if request.group_id:
        await _tell_group(call, request.group_id, meetup_ids[0])
    series_id = uuid4() if request.repeat else None
    if not await meetups.insert(call.db, drafts, series_id, request.group_id):
        raise Refusal("conflict", "This meetupId is taken.", "meetupId")
    async with owner_rights(call.db):
        await places.seat_host(call.db, meetup_ids)
        await news.tell(call, news.CHANGED, meetup_ids)
    return await meetups.get(call.db, meetup_ids[0])


async def _tell_group(call: Call, group_id: UUID, meetup_id: UUID) -> None:
    rooms = [group_room(group_id)]
    await call.lock(rooms)
    if not await groups.is_member(call.db, group_id):
        raise Refusal("not_found", "No such group.", "groupId")
    apart = await people.kept_apart_from(call.db, call.user_id)
    call.announce(rooms, news.PLANNED, news.MeetupRef(meetup_id), hidden_from=apart)


class UpdateMeetup(AboutDates):
    title: Title | UnsetType = UNSET
    activity: Activity | UnsetType = UNSET
    starts_at: Time | UnsetType = UNSET
    duration_s: Duration | UnsetType = UNSET
    capacity: Capacity | UnsetType = UNSET
    visibility: MeetupVisibility | UnsetType = UNSET
    description: Prose | UnsetType | None = UNSET
    directions: Prose | UnsetType | None = UNSET
    level: SkillLevel | UnsetType | None = UNSET
    tz: str | UnsetType = UNSET
    gym_id: UUID | UnsetType | None = UNSET
    lat: Latitude | UnsetType | None = UNSET
    lon: Longitude | UnsetType | None = UNSET

    def __post_init__(self) -> None:
        if self.starts_at is not UNSET:
            self.starts_at = plannable_time("startsAt", self.starts_at)
        if self.tz is not UNSET:
            check_time_zone(self.tz)
        if (self.gym_id, self.lat, self.lon) != (UNSET, UNSET, UNSET):
            # A new place replaces all of the old one.
            lat, lon = (None if each is UNSET else each for each in (self.lat, self.lon))
            self.gym_id = self.gym_id or None
            self.lat, self.lon = snapped(lat, lon, self.gym_id)


@write("meetup:update")
async def update_meetup(call: Call, request: UpdateMeetup) -> Meetup:
    """Change one date, or with `following` the later ones too. What is left out stays."""
    dates = await hold_own_dates(call, request)
    require_on(named := dates[0])
    changes = await _checked(call, request)
    are_moved = bool(changes.keys() & {"starts_at", "tz"})
    wanted = replace(_plan_of(named), **changes)
    if wanted.starts_at != named.starts_at:
        require_future(wanted.starts_at)

    drafts = []
    for meetup in dates:
        draft = Draft(meetup.id, meetup.week, None, replace(_plan_of(meetup), **changes))
        if are_moved:
            plan = replace(draft.plan, starts_at=wanted.starts_at, tz=wanted.tz)
            draft = _dated(meetup.id, meetup.week, plan, meetup.week - named.week)
        if draft.plan.capacity < meetup.going_count:
            message = (
                f"capacity is below the {meetup.going_count} who are going: see meetup:remove."
            )
            raise Refusal("conflict", message, "capacity")
        if draft.plan != _plan_of(meetup):
            drafts.append(draft)
    if not drafts:
        return named

    await CHANGING.spend(call.services, call.user_id)
    await meetups.revise(call.db, drafts, are_moved=are_moved)
    async with owner_rights(call.db):
        changed = [draft.id for draft in drafts]
        await revisions.tell(call, changed)
        if "title" in changes:
            await chat.rename(call, changed, wanted.title)
        if "capacity" in changes:
            await seating.settle(call, changed)
    return await meetups.get(call.db, named.id)


@write("meetup:cancel")
async def cancel_meetup(call: Call, request: AboutDates) -> Meetup:
    """Call off one date for good, or with `following` the later ones too."""
    dates = await hold_own_dates(call, request)
    require_not_over(dates[0])
    async with owner_rights(call.db):
        await seating.cancel(call, [each.id for each in dates if not each.is_cancelled])
    return await meetups.get(call.db, request.meetup_id)


async def _checked(call: Call, request: CreateMeetup | UpdateMeetup) -> dict[str, Any]:
    """The fields of a plan that the request gives, with a gym's point filled in."""
    given = asdict(request)
    fields = {
        name: given[name] for name in MeetupPlan.__struct_fields__ if given[name] is not UNSET
    }
    for name in TEXTS:
        await check_text(call, name, fields.get(name))
    if request.gym_id:
        gym = await gyms.get(call.db, request.gym_id)
        fields["lat"], fields["lon"] = grid.snap(gym.lat, gym.lon)
    return fields


def _plan_of(meetup: Meetup) -> MeetupPlan:
    return MeetupPlan(*(getattr(meetup, name) for name in MeetupPlan.__struct_fields__))


def _dated(meetup_id: UUID, week: int, plan: MeetupPlan, weeks_later: int) -> Draft:
    wall_time, starts_at = series.weeks_after(plan.starts_at, plan.tz, weeks_later)
    return Draft(meetup_id, week, wall_time, replace(plan, starts_at=starts_at))
