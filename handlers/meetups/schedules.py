"""What the worker does for meetups as time passes."""

from datetime import UTC, datetime
from functools import partial

from handlers.core.call import Work
from handlers.core.declare import schedule
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.meetups import chat, news
from handlers.meetups.pushes import REMINDER_LEAD, push_meetup
from handlers.meetups.series import moment_of
from storage.meetups import chats, clocks, places
from storage.meetups.clocks import Start
from storage.meetups.meetups import meetup_room

BATCH = 200


@schedule("meetup:remind", "* * * * *")
async def remind(services: Services) -> None:
    """A sweep needs no undoing when a meetup moves, as a job for each would."""

    async def batch(work: Work) -> int:
        due = await places.claim_reminders(work.db, datetime.now(UTC) + REMINDER_LEAD, BATCH)
        for place in due:
            await push_meetup(work, place.user_id, place.meetup_id, "reminder")
        return len(due)

    while await write_as_system(services, batch):
        pass


@schedule("meetup:closeChats", "37 * * * *")
async def close_chats(services: Services) -> None:
    async with services.database.connection() as db:
        outlived = await chats.outlived(db, chat.KEPT)
    for meetup_id in outlived:
        await write_as_system(services, partial(chat.close, meetup_ids=[meetup_id]))


@schedule("meetup:followClocks", "23 3 * * *")
async def follow_clocks(services: Services) -> None:
    """Countries change their rules at short notice. With newer zone data, wall times still hold."""
    async with services.database.transaction(None, timeout=300) as db:
        stale = [
            start
            async for start in clocks.upcoming(db)
            if moment_of(start.wall_time, start.tz) != start.starts_at
        ]
    for start in stale:
        rooms = [meetup_room(start.meetup_id)]
        await write_as_system(services, partial(_correct, start), rooms=rooms)


async def _correct(start: Start, work: Work) -> None:
    if await clocks.correct(work.db, start, moment_of(start.wall_time, start.tz)):
        await news.tell(work, news.CHANGED, [start.meetup_id])
