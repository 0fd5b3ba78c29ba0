"""Giving places and taking them back. All of this needs the owner's rights.

A place changes only under its meetup's room and its person's. Every change ends with `settle`, so
a place that is free while somebody waits is one that a job is about to give.
"""

from collections.abc import Collection
from typing import Literal
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.meetups import chat, news, revisions, roster, steps
from handlers.meetups.news import CHANGED, GONE, PROMOTED, MeetupRef
from handlers.meetups.pushes import push_meetup
from handlers.meetups.roster import COUNTED, Headcount
from handlers.meetups.steps import Dates
from handlers.safety.ties import ACCESS_ENDED
from rooms.names import user_room
from storage.meetups import meetups, places
from storage.meetups.meetups import meetup_room
from storage.meetups.places import Place, Seat

# Each takes about ten statements.
PROMOTED_AT_ONCE = 50


async def seat(work: Work, place: Place, status: Seat) -> None:
    await places.take(work.db, place, status)
    if status == "going":
        await _welcome(work, place)
    await settle(work, [place.meetup_id])
    news.announce(work, CHANGED, await places.views_from(work.db, [place]))


async def unseat(
    work: Work,
    meetup_ids: Collection[UUID],
    user_id: UUID,
    how: Literal["left", "parted", "removed"],
) -> None:
    """Who has left keeps their invitation. Who was removed needs a new one, however open it is."""
    if not meetup_ids:
        return
    await work.lock([user_room(user_id), *await meetups.rooms_of(work.db, meetup_ids)])
    held = await places.vacate(
        work.db, meetup_ids, user_id, is_barred=how == "removed", stays_invited=how == "left"
    )
    for meetup_id in held:
        work.announce([user_room(user_id)], GONE, MeetupRef(meetup_id))
    if attended := [meetup_id for meetup_id, status in held.items() if status == "going"]:
        await work.review_access(ACCESS_ENDED, users=[user_id])
        await roster.hide(work, attended, user_id)
        await chat.dismiss(work, attended, user_id)
    if seated := [meetup_id for meetup_id, status in held.items() if status != "invited"]:
        await settle(work, seated)
        if how == "removed":
            await push_meetup(work, user_id, seated[0], "removed")


async def settle(work: Work, meetup_ids: Collection[UUID]) -> None:
    """Gives the free places to the first in line, and tells the rooms their new counts."""
    if await _promote_some(work, meetup_ids, to_count=meetup_ids):
        await work.enqueue(keep_promoting, Dates(list(meetup_ids)))


@job("meetup:keepPromoting")
async def keep_promoting(services: Services, dates: Dates) -> None:
    await steps.finish(services, _promote_some, dates)


async def _promote_some(
    work: Work, meetup_ids: Collection[UUID], to_count: Collection[UUID] = ()
) -> bool:
    due = await places.first_in_line(work.db, meetup_ids)
    promoted, later = due[:PROMOTED_AT_ONCE], due[PROMOTED_AT_ONCE:]
    await work.lock(user_room(place.user_id) for place in promoted)
    for place in promoted:
        await places.take(work.db, place, "going")
        await _welcome(work, place)
    for tally in await places.recount(work.db, {*to_count, *(p.meetup_id for p in promoted)}):
        headcount = Headcount(tally.going_count, tally.waiting_count)
        work.announce([meetup_room(tally.id)], COUNTED, headcount)
    if promoted:
        views = await places.views_from(work.db, promoted)
        news.announce(work, PROMOTED, views)
        # A person's one push for a series goes with the last of their places in it.
        unfinished = {(place.user_id, place.series_id) for place in later}
        finished = [v for v in views if (v.viewer_id, v.series_id or v.id) not in unfinished]
        await news.push_once_each(work, "promoted", finished)
    return bool(later)


async def _welcome(work: Work, place: Place) -> None:
    await roster.show(work, [place.meetup_id], place.user_id)
    await chat.admit(work, place)


async def cancel(work: Work, meetup_ids: Collection[UUID]) -> None:
    """Everyone keeps their place, so that their calendar can show what became of it."""
    await work.lock(map(meetup_room, meetup_ids))
    await places.cancel(work.db, meetup_ids)
    await revisions.tell(work, meetup_ids)
