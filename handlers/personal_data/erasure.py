"""Erasing deleted accounts once they can no longer be restored."""

from uuid import UUID

import structlog

from handlers.accounts import apple
from handlers.core.call import Work
from handlers.core.declare import event, job, schedule
from handlers.core.facts import Erasing
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from rooms.names import user_room
from storage.accounts import users
from storage.personal_data import deletions, erasure
from storage.personal_data.cached import forget_cached
from storage.records import Record

log = structlog.get_logger()

# Seconds, for each step that reads a whole table or deletes years of training.
TIMEOUT = 300


class ErasedUser(Record):
    user_id: UUID


ERASED = event(
    "user:erased",
    ErasedUser,
    "This person is gone. Drop their profile, conversations, workouts, cheers and programs.",
)


@schedule("account:eraseDue", "41 * * * *")
async def erase_due(services: Services) -> None:
    """A job for each, so that one that fails holds up no other."""

    async def enqueue(work: Work) -> None:
        for user_id in await deletions.due(work.db):
            await work.enqueue(erase, ErasedUser(user_id), once=f"erase:{user_id}")

    await write_as_system(services, enqueue, timeout=TIMEOUT)


@job("account:erase")
async def erase(services: Services, user: ErasedUser) -> None:
    user_id = user.user_id
    async with services.database.connection(TIMEOUT) as db:
        if not await deletions.find(db, user_id):
            return
        audience = await erasure.rooms_to_tell(db, user_id)

    async def apply(work: Work) -> None:
        deletion = await deletions.find(work.db, user_id)
        if not deletion or not deletion.is_due:
            return
        email = (await users.credentials_of(work.db, user_id)).email
        await erasure.delete_bulk(work.db, user_id)
        await erasure.delete_jobs(work.db, user_id, email, [erase.name, apple.revoke.name])
        await work.happened(Erasing(user_id))
        # Only now, so that other people wait for none of the above.
        await work.lock(audience)
        await erasure.delete_user(work.db, user_id)
        work.announce(audience, ERASED, user)
        await work.enqueue(erase_copies, user)
        log.info("erasing account", user_id=str(user_id))

    await write_as_system(services, apply, rooms=[user_room(user_id)], timeout=TIMEOUT)


@job("account:eraseCopies")
async def erase_copies(services: Services, user: ErasedUser) -> None:
    """Runs once the user is gone, so that no new copy can follow it."""
    async with services.database.connection(TIMEOUT) as db:
        await erasure.blank_copies(db, user.user_id)
    await forget_cached(services.keys, [user.user_id])
