"""Taking a meetup's room, and checking that the caller may change it."""

from datetime import UTC, datetime
from uuid import UUID

from handlers.core.call import Call
from handlers.meetups.fields import AboutDates
from storage.errors import Refusal
from storage.meetups import meetups
from storage.meetups.meetups import Meetup


async def hold(call: Call, meetup_id: UUID) -> Meetup:
    # Row-level security keeps strangers from taking the rooms.
    if not (rooms := await meetups.rooms_of(call.db, [meetup_id])):
        raise meetups.no_such_meetup()
    await call.lock(rooms)
    return await meetups.get(call.db, meetup_id)


async def hold_own(call: Call, meetup_id: UUID) -> Meetup:
    meetup = await hold(call, meetup_id)
    if meetup.host_id != call.user_id:
        raise Refusal("forbidden", "Only the host can do this.", "meetupId")
    return meetup


async def hold_own_dates(
    call: Call, request: AboutDates, *, or_with_chat: bool = False
) -> list[Meetup]:
    """The date that is named comes first."""
    meetup = await hold_own(call, request.meetup_id)
    if not request.following:
        return [meetup]
    later = await meetups.later_dates(call.db, meetup, or_with_chat=or_with_chat)
    await call.lock(await meetups.rooms_of(call.db, [each.id for each in later]))
    return [meetup, *await meetups.later_dates(call.db, meetup, or_with_chat=or_with_chat)]


def require_not_over(meetup: Meetup) -> None:
    if meetup.ends_at <= datetime.now(UTC):
        raise Refusal("expired", "This meetup is over.", "meetupId")


def require_on(meetup: Meetup) -> None:
    if meetup.is_cancelled:
        raise Refusal("conflict", "This meetup is cancelled.", "meetupId")
    require_not_over(meetup)
