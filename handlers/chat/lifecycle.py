"""Expiring, archiving and purging conversations."""

from collections.abc import Callable
from functools import partial

from handlers.chat.conversations import ConversationChange, StatusChange
from handlers.core.call import Work
from handlers.core.declare import event, schedule
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from rooms.names import user_room
from storage.chat import lifecycle
from storage.chat.lifecycle import Aging, Step

PER_SEARCH = 5000
# Their members cannot write meanwhile, so a transaction takes few.
PER_TRANSACTION = 50

EXPIRED = event("chat:expired", StatusChange, "It takes no messages until a member reopens it.")
ARCHIVED = event("chat:archived", StatusChange, "It can be read, but not reopened.")
PURGED = event("chat:purged", ConversationChange, "It is deleted with its messages.")


@schedule("chat:expire", "* * * * * */10")
async def expire_conversations(services: Services) -> None:
    """Only tells the members: sending checks the time itself."""

    def tell(work: Work, c: Aging) -> None:
        work.announce(_rooms(c), EXPIRED, StatusChange(c.id, "expired", c.expires_at))

    # Without a lifetime every conversation stays active, and each search would read them all.
    if services.settings.chat_expire_enabled and services.settings.chat_ttl:
        await _sweep(services, lifecycle.EXPIRE, tell)


@schedule("chat:archive", "7 3 * * *")
async def archive_conversations(services: Services) -> None:
    def tell(work: Work, c: Aging) -> None:
        work.announce(_rooms(c), ARCHIVED, StatusChange(c.id, "archived", c.expires_at))

    if services.settings.chat_archive_enabled:
        await _sweep(services, lifecycle.ARCHIVE, tell)


@schedule("chat:purge", "17 3 * * *")
async def purge_conversations(services: Services) -> None:
    """The room log and remembered results have dropped their copies by this age."""

    def tell(work: Work, c: Aging) -> None:
        if c.closed_at is None:
            work.announce(_rooms(c), PURGED, ConversationChange(c.id))

    if services.settings.chat_purge_enabled:
        await _sweep(services, lifecycle.PURGE, tell)


async def _sweep(services: Services, step: Step, tell: Callable[[Work, Aging], None]) -> None:
    async def advance(batch: list[Aging], work: Work) -> None:
        await work.lock(room for conversation in batch for room in _rooms(conversation))
        for conversation in await lifecycle.advance(work.db, step, [c.id for c in batch]):
            tell(work, conversation)

    while services.settings.chat_maintenance_enabled:
        async with services.database.connection(timeout=120) as db:
            due = await lifecycle.due(db, step, PER_SEARCH)
        for start in range(0, len(due), PER_TRANSACTION):
            await write_as_system(services, partial(advance, due[start : start + PER_TRANSACTION]))
        if len(due) < PER_SEARCH:
            return


def _rooms(conversation: Aging) -> list[str]:
    return [user_room(conversation.user_a), user_room(conversation.user_b)]
