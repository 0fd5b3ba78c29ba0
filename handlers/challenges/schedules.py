"""What the worker does for challenges as time passes."""

from collections.abc import Sequence
from functools import partial
from uuid import UUID

from handlers.challenges import changes
from handlers.core.call import Work
from handlers.core.declare import schedule
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from rooms.names import user_room
from storage.challenges import entries
from storage.challenges.challenges import challenge_room
from storage.challenges.entries import Entry

# Their users' writes wait meanwhile.
ENTRIES_AT_ONCE = 20
FREEZE_TIMEOUT = 120


@schedule("challenge:storeTotals", "* * * * *")
async def store_totals(services: Services) -> None:
    """Standings are right without it. It keeps them cheap to read."""
    async with services.database.connection() as db:
        due = await entries.without_totals(db)
    for start in range(0, len(due), ENTRIES_AT_ONCE):
        await write_as_system(services, partial(_store, due[start : start + ENTRIES_AT_ONCE]))


async def _store(due: Sequence[Entry], work: Work) -> None:
    users = [user_room(each.user_id) for each in due]
    await work.lock([*users, *(challenge_room(each.challenge_id) for each in due)])
    await entries.store_totals(work.db, due)


@schedule("challenge:freeze", "* * * * *")
async def freeze_results(services: Services) -> None:
    async with services.database.connection() as db:
        due = await entries.due_to_freeze(db)
    for challenge_id in due:
        await write_as_system(services, partial(_freeze, challenge_id), timeout=FREEZE_TIMEOUT)


async def _freeze(challenge_id: UUID, work: Work) -> None:
    await work.lock([challenge_room(challenge_id)])
    if await entries.freeze(work.db, challenge_id):
        await changes.tell(work, challenge_id)
