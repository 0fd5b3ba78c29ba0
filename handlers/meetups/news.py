"""Telling people what has become of their meetups. This needs the owner's rights."""

from collections.abc import Collection, Iterable
from uuid import UUID

from msgspec.structs import asdict

from handlers.core.call import Work
from handlers.core.declare import EventType, event
from handlers.meetups.pushes import Occasion, push_meetup
from rooms.names import user_room
from storage.meetups import places
from storage.meetups.meetups import Meetup
from storage.meetups.places import View
from storage.records import Record


class MeetupNews(Record):
    meetup: Meetup


class MeetupRef(Record):
    meetup_id: UUID


CHANGED = event("meetup:changed", MeetupNews, "A meetup of the user's is new, or has changed.")
INVITED = event("meetup:invited", MeetupNews, "The host has invited the user.")
PROMOTED = event("meetup:promoted", MeetupNews, "The user was first in line, and is going now.")
CANCELLED = event("meetup:cancelled", MeetupNews, "A meetup of the user's will not take place.")
PLANNED = event("meetup:planned", MeetupRef, "To a group: a member has planned a meetup for it.")
# It does not say why, so that a block looks like any other end.
GONE = event("meetup:gone", MeetupRef, "The user has no place or invitation there any more.")


async def tell(work: Work, news: EventType[MeetupNews], meetup_ids: Collection[UUID]) -> None:
    """All with a place or an invitation, at once: for one date, or for dates without guests."""
    announce(work, news, await places.views(work.db, meetup_ids))


def announce(work: Work, news: EventType[MeetupNews], views: Iterable[View]) -> None:
    for view in views:
        fields = asdict(view)
        room = user_room(fields.pop("viewer_id"))
        work.quote(view.host_id)
        work.announce([room], news, MeetupNews(Meetup(**fields)), subject=view.id)


async def push_once_each(work: Work, occasion: Occasion, views: Iterable[View]) -> None:
    """About each person's first date, so that a change to a series is one push."""
    firsts: dict[tuple[UUID, UUID], View] = {}
    for view in views:
        firsts.setdefault((view.viewer_id, view.series_id or view.id), view)
    for view in firsts.values():
        await push_meetup(work, view.viewer_id, view.id, occasion)


def guests(views: Iterable[View]) -> list[View]:
    return [view for view in views if view.viewer_id != view.host_id and view.status != "invited"]
