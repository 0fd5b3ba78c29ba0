"""A push for messages that stay unread. Presence is no guide: a suspended phone looks online."""

from datetime import timedelta
from functools import partial
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import schedule
from handlers.core.facts import Fact
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from storage.chat import conversations, unread
from storage.chat.unread import Window
from storage.records import Record

PATIENCE = timedelta(seconds=10)
# After a longer stop of all workers, older messages are left to the digest.
LONGEST_CATCH_UP = timedelta(hours=1)
USERS_PER_TRANSACTION = 200


class MessagesAged(Fact, frozen=True):
    """Those sent in this window deserve a push if they are still unread. It may come twice."""

    window: Window


@schedule("chat:pushUnread", "* * * * * */3")
async def push_unread(services: Services) -> None:
    """A sweep that fails, or runs twice, goes over its window again and repeats no push."""
    async with services.database.transaction(None, timeout=120) as db:
        window = await unread.next_window(db, PATIENCE, LONGEST_CATCH_UP)
        user_ids = await unread.reachable_users(db, window)
    for start in range(0, len(user_ids), USERS_PER_TRANSACTION):
        some = user_ids[start : start + USERS_PER_TRANSACTION]
        await write_as_system(services, partial(_push, some, window))
    await write_as_system(services, partial(_finish, window), timeout=120)


async def _finish(window: Window, work: Work) -> None:
    await work.happened(MessagesAged(window))
    await unread.finish(work.db, window)


async def _push(user_ids: list[UUID], window: Window, work: Work) -> None:
    for message in await unread.claim(work.db, user_ids, window):
        about = UnreadMessage(message.conversation_id, message.sender_id, message.number)
        collapse = f"chat:{message.conversation_id}"
        await push_about(work, message.user_id, word_unread, about, collapse=collapse)


class UnreadMessage(Record):
    conversation_id: UUID
    sender_id: UUID
    number: int


@wording("chat:unread", "message", Words("New message", "Open the app to read it."))
async def word_unread(call: Call, about: UnreadMessage) -> Words | None:
    """If that message has been deleted, an unread one before it takes its place."""
    conversation = await conversations.summary(call.db, about.conversation_id)
    if conversation.muted:
        return None
    snippet = await unread.last_snippet(
        call.db, about.conversation_id, about.sender_id, conversation.read_number, about.number
    )
    if not snippet:
        return None
    return Words(conversation.partner.name or "New message", snippet, await unread.total(call.db))
