"""Switches for each kind of push and mail, and quiet hours."""

from datetime import datetime
from typing import Annotated, Literal, get_args
from uuid import UUID
from zoneinfo import ZoneInfo

from msgspec import UNSET, UnsetType
from msgspec.structs import asdict

from handlers.core.call import Call, Work
from handlers.core.declare import event, read, write
from handlers.core.facts import Fact
from handlers.core.fields import Payload, WritePayload, check_time_zone, matching
from rooms.names import user_room
from storage.errors import Refusal
from storage.notify import choices
from storage.notify.choices import Choices, QuietHours
from storage.records import Record

PushTopic = Literal["match", "message", "reminder", "workout", "group", "meetup", "party"]
MailTopic = Literal["unread_digest", "match_digest"]

ClockTime = Annotated[str, matching(r"^([01][0-9]|2[0-3]):[0-5][0-9]$", "a time such as 22:30")]


class PushSwitches(Record):
    match: bool
    message: bool
    reminder: bool
    workout: bool
    group: bool
    meetup: bool
    party: bool


class MailSwitches(Record):
    unread_digest: bool
    match_digest: bool


class Notifications(Record):
    push: PushSwitches
    mail: MailSwitches
    quiet_hours: QuietHours | None
    # The account's, which quiet hours follow. Its changes come as account:changed.
    tz: str


class NotificationsChanged(Record):
    notifications: Notifications


CHANGED = event("notifications:changed", NotificationsChanged, "To the user's own devices.")


class SetPushSwitches(Payload):
    match: bool | None = None
    message: bool | None = None
    reminder: bool | None = None
    workout: bool | None = None
    group: bool | None = None
    meetup: bool | None = None
    party: bool | None = None


class SetMailSwitches(Payload):
    unread_digest: bool | None = None
    match_digest: bool | None = None


class SetQuietHours(Payload):
    start: ClockTime
    end: ClockTime


class ZoneGiven(Fact, frozen=True):
    """The caller has said in which time zone their quiet hours are."""

    tz: str


class SetNotifications(WritePayload):
    push: SetPushSwitches | None = None
    mail: SetMailSwitches | None = None
    quiet_hours: SetQuietHours | UnsetType | None = UNSET
    tz: str | None = None

    def __post_init__(self) -> None:
        check_time_zone(self.tz)
        hours = self.quiet_hours
        if isinstance(hours, SetQuietHours) and hours.start == hours.end:
            raise Refusal("invalid", "quietHours.end must differ from start.", "quietHours.end")


@read("notifications:get")
async def get_notifications(call: Call, request: Payload) -> Notifications:
    """Which pushes and mails the caller gets, and their quiet hours."""
    return _describe(await choices.get(call.db, call.user_id))


@write("notifications:set")
async def set_notifications(call: Call, request: SetNotifications) -> Notifications:
    """Change the switches that are named. `quietHours: null` removes quiet hours."""
    switches = {
        topic: is_on
        for group in (request.push, request.mail)
        if group is not None
        for topic, is_on in asdict(group).items()
        if is_on is not None
    }
    hours = request.quiet_hours
    quiet = QuietHours(hours.start, hours.end) if isinstance(hours, SetQuietHours) else hours
    if request.tz:
        await call.happened(ZoneGiven(request.tz))
    return await change(call, call.user_id, switches, quiet)


async def change(
    work: Work,
    user_id: UUID,
    switches: dict[str, bool],
    quiet_hours: QuietHours | UnsetType | None = UNSET,
) -> Notifications:
    rooms = [user_room(user_id)]
    await work.lock(rooms)
    before = await choices.get(work.db, user_id)
    wanted = dict.fromkeys(before.muted, False) | switches
    after = Choices(
        muted=sorted(topic for topic, is_on in wanted.items() if not is_on),
        quiet_hours=before.quiet_hours if quiet_hours is UNSET else quiet_hours,
        tz=before.tz,
    )
    if after != before:
        await choices.save(work.db, user_id, after.muted, after.quiet_hours)
        work.announce(rooms, CHANGED, NotificationsChanged(_describe(after)))
    return _describe(after)


def is_quiet(chosen: Choices, at: datetime) -> bool:
    if (hours := chosen.quiet_hours) is None:
        return False
    clock = f"{at.astimezone(ZoneInfo(chosen.tz)):%H:%M}"
    if hours.start < hours.end:
        return hours.start <= clock < hours.end
    return clock >= hours.start or clock < hours.end


def _describe(chosen: Choices) -> Notifications:
    return Notifications(
        PushSwitches(**{topic: topic not in chosen.muted for topic in get_args(PushTopic)}),
        MailSwitches(**{topic: topic not in chosen.muted for topic in get_args(MailTopic)}),
        chosen.quiet_hours,
        chosen.tz,
    )
