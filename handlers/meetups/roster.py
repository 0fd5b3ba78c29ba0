"""A meetup's room: who is going, as each of them may see it."""

from collections.abc import Collection
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import event
from handlers.core.facts import reaction
from handlers.core.joining import room_state
from handlers.profiles.news import ProfileChanged
from storage.meetups import meetups, people, places
from storage.meetups.meetups import meetup_room
from storage.meetups.people import Attendee
from storage.records import Record


class Headcount(Record):
    going_count: int
    waiting_count: int


class MeetupRoster(Headcount):
    # By their turns.
    going: list[Attendee]


class AttendeeNews(Record):
    attendee: Attendee


class AttendeeLeft(Record):
    user_id: UUID


ATTENDEE = event("meetup:attendeeChanged", AttendeeNews, "Someone is going. Add or replace them.")
LEFT = event(
    "meetup:attendeeLeft", AttendeeLeft, "Someone is no longer to be seen among those going."
)
COUNTED = event("meetup:counted", Headcount, "How many are going and waiting now.")


@room_state("meetup")
async def roster_state(call: Call, meetup_id: UUID) -> MeetupRoster:
    meetup = await meetups.get(call.db, meetup_id)
    going = await people.with_status(call.db, meetup_id, "going")
    return MeetupRoster(meetup.going_count, meetup.waiting_count, going)


@reaction
async def show_new_profile(work: Work, fact: ProfileChanged) -> None:
    if meetup_ids := await people.going_to(work.db, fact.user_id):
        await show(work, meetup_ids, fact.user_id)


async def show(work: Work, meetup_ids: Collection[UUID], user_id: UUID) -> None:
    """Hold the user's room, under which blocks change. For others it needs the owner's rights."""
    apart = await people.kept_apart_from(work.db, user_id)
    work.quote(user_id)
    for meetup_id, attendee in (await people.as_attendee(work.db, user_id, meetup_ids)).items():
        work.announce([meetup_room(meetup_id)], ATTENDEE, AttendeeNews(attendee), hidden_from=apart)


async def hide(work: Work, meetup_ids: Collection[UUID], user_id: UUID) -> None:
    apart = await people.kept_apart_from(work.db, user_id)
    work.quote(user_id)
    work.announce(map(meetup_room, meetup_ids), LEFT, AttendeeLeft(user_id), hidden_from=apart)


async def review_pair(work: Work, one: UUID, other: UUID, *, are_apart: bool) -> None:
    """After a block or its end, tells these two and nobody else. It needs the owner's rights."""
    if not (shared := await places.going_with_both(work.db, one, other)):
        return
    await work.lock(map(meetup_room, shared))
    shared = await places.going_with_both(work.db, one, other)  # Others may have come meanwhile.
    for viewer, seen in ((one, other), (other, one)):
        work.quote(seen)
        for meetup_id, attendee in (await people.as_attendee(work.db, seen, list(shared))).items():
            # Those who come later need no listing: a replay starts at their own arrival.
            rooms, others = [meetup_room(meetup_id)], shared[meetup_id] - {viewer}
            if are_apart:
                work.announce(rooms, LEFT, AttendeeLeft(seen), hidden_from=others)
            else:
                work.announce(rooms, ATTENDEE, AttendeeNews(attendee), hidden_from=others)
