"""Finishing in a job what is too much for one transaction.

A step finds what is left in the rows, never in the payload. So a job may run twice, late, or beside
another.
"""

from collections.abc import Awaitable, Callable
from functools import partial
from uuid import UUID

from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.meetups import meetups
from storage.records import Record

# Takes dates of one series, and says whether more may be left.
Step = Callable[[Work, list[UUID]], Awaitable[bool]]


class Dates(Record):
    meetup_ids: list[UUID]


async def finish(services: Services, step: Step, dates: Dates) -> None:
    """Series by series, the soonest first. Each step runs with the rooms of its dates held."""

    async def take(meetup_ids: list[UUID], work: Work) -> bool:
        await work.lock(await meetups.rooms_of(work.db, meetup_ids))
        return await step(work, meetup_ids)

    async with services.database.connection() as db:
        each_series = await meetups.by_series(db, dates.meetup_ids)
    for meetup_ids in each_series:
        while await write_as_system(services, partial(take, meetup_ids)):
            pass
