"""Joining and leaving a meetup, and the host's say in who comes."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Empty
from handlers.core.limits import Limit
from handlers.meetups import chat, news, seating
from handlers.meetups.fields import AboutDates, AboutMeetup
from handlers.meetups.holding import hold, hold_own_dates, require_not_over, require_on
from rooms.names import user_room
from storage.authority import owner_rights
from storage.errors import Refusal
from storage.meetups import chats, meetups, people, places
from storage.meetups.meetups import Meetup
from storage.meetups.places import Place, Seat
from storage.records import Record

MAX_WAITING = 500
MAX_UPCOMING = 1000
MAX_UNANSWERED = 10_000
INVITING = Limit("invitations to meetups", 200, 3600)


class Seated(Record):
    status: Seat
    meetup: Meetup


@write("meetup:join")
async def join_meetup(call: Call, request: AboutMeetup) -> Seated:
    """Take a place, or join the waiting list if none is free. Joining again changes nothing."""
    meetup = await hold(call, request.meetup_id)
    require_on(meetup)
    call.quote(meetup.host_id)
    call.subject = meetup.id
    if meetup.status in ("going", "waiting"):
        return Seated(meetup.status, meetup)
    # Places that a job has yet to give are the line's.
    has_room = meetup.going_count < meetup.capacity and not meetup.waiting_count
    status: Seat = "going" if has_room else "waiting"
    if status == "waiting" and meetup.waiting_count >= MAX_WAITING:
        raise Refusal(
            "too_large", f"A waiting list holds {MAX_WAITING} people at most.", "meetupId"
        )
    await require_room_for(call, 1)
    async with owner_rights(call.db):
        await chat.open_once(call, meetup)
        await seating.seat(call, Place(meetup.id, call.user_id), status)
    meetup = await meetups.get(call.db, meetup.id)
    return Seated("going" if meetup.status == "going" else "waiting", meetup)


async def require_room_for(call: Call, dates: int) -> None:
    if await people.count_upcoming(call.db, call.user_id) + dates > MAX_UPCOMING:
        raise Refusal("too_large", f"A user has {MAX_UPCOMING} meetups to come at most.")


@write("meetup:leave")
async def leave_meetup(call: Call, request: AboutMeetup) -> Empty:
    """Give up a place, leave the waiting list or decline an invitation."""
    meetup = await hold(call, request.meetup_id)
    if meetup.host_id == call.user_id:
        raise Refusal("conflict", "The host cannot leave: see meetup:cancel.", "meetupId")
    if meetup.status:
        async with owner_rights(call.db):
            await seating.unseat(call, [meetup.id], call.user_id, "left")
    return Empty()


class InviteToMeetup(AboutDates, kw_only=True):
    user_ids: Annotated[list[UUID], Meta(min_length=1, max_length=100)]


@write("meetup:invite")
async def invite_to_meetup(call: Call, request: InviteToMeetup) -> Empty:
    """Invite partners, athletes or coaches of the host's. An invitation holds no place."""
    await call.lock(map(user_room, request.user_ids))
    dates = await hold_own_dates(call, request)
    require_on(dates[0])
    known = await people.invitable(call.db, request.user_ids)
    for index, user_id in enumerate(request.user_ids):
        if user_id not in known:
            raise Refusal("not_found", "No such partner, athlete or coach.", f"userIds[{index}]")
    await INVITING.spend(call.services, call.user_id)
    async with owner_rights(call.db):
        invited = await places.invite(call.db, [each.id for each in dates], known)
        if await places.count_unanswered(call.db, call.user_id) > MAX_UNANSWERED:
            message = f"A host has {MAX_UNANSWERED} unanswered invitations at most."
            raise Refusal("too_large", message, "userIds")
        views = await places.views_from(call.db, invited)
        news.announce(call, news.INVITED, views)
        await news.push_once_each(call, "invited", views)
    return Empty()


class RemoveFromMeetup(AboutDates, kw_only=True):
    user_id: UUID


@write("meetup:remove")
async def remove_from_meetup(call: Call, request: RemoveFromMeetup) -> Empty:
    """Take someone's place or invitation. They no longer see the meetup, until invited again."""
    dates = await hold_own_dates(call, request, or_with_chat=True)
    if request.user_id == call.user_id:
        raise Refusal("invalid", "userId must be someone else.", "userId")
    async with owner_rights(call.db):
        if not await chats.of(call.db, [dates[0].id]):
            require_not_over(dates[0])
        if not await places.has_had(call.db, Place(dates[0].id, request.user_id)):
            raise Refusal("not_found", "No such person at this meetup.", "userId")
        await seating.unseat(call, [each.id for each in dates], request.user_id, "removed")
    return Empty()
