"""Telling people that meetups have changed or are cancelled. This needs the owner's rights.

A place notes the revision that its person has heard of. A view is read and logged under its
meetup's room, so an older one never follows a newer one.
"""

from collections.abc import Collection
from datetime import UTC, datetime
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.meetups import news, steps
from handlers.meetups.steps import Dates
from rooms.names import user_room
from storage.meetups import meetups, places, untold
from storage.meetups.meetups import meetup_room

# A step goes on to the end of its last person's dates, so that they get one push.
TOLD_AT_ONCE = 500


async def tell(work: Work, meetup_ids: Collection[UUID]) -> None:
    """Takes the first step, which is all that most changes need. Hold the meetups' rooms."""
    if not meetup_ids:
        return
    soonest, *others = await meetups.by_series(work.db, meetup_ids)
    if await _tell_some(work, soonest) or others:
        await work.enqueue(keep_telling, Dates(list(meetup_ids)))


@job("meetup:keepTelling")
async def keep_telling(services: Services, dates: Dates) -> None:
    await steps.finish(services, _tell_some, dates)


async def _tell_some(work: Work, meetup_ids: list[UUID]) -> bool:
    user_ids = await untold.next_people(work.db, meetup_ids, TOLD_AT_ONCE)
    await work.lock(map(user_room, user_ids))
    changed, cancelled = await untold.claim(work.db, meetup_ids, user_ids)
    if changed:
        views, now = await places.views_from(work.db, changed), datetime.now(UTC)
        news.announce(work, news.CHANGED, views)
        to_come = [view for view in views if view.ends_at > now and not view.is_cancelled]
        await news.push_once_each(work, "changed", news.guests(to_come))
    if cancelled:
        await work.review_access("cancelled", rooms={meetup_room(p.meetup_id) for p in cancelled})
        views = await places.views_from(work.db, cancelled)
        news.announce(work, news.CANCELLED, views)
        await news.push_once_each(work, "cancelled", news.guests(views))
    return len(changed) + len(cancelled) >= TOLD_AT_ONCE
