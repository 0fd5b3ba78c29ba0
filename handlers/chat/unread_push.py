"""A push for messages that stay unread. Presence is no guide: a suspended phone looks online."""

from datetime import timedelta
from functools import partial
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import schedule
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.push import push_user
from storage.chat import unread
from storage.chat.unread import Window

PATIENCE = timedelta(seconds=10)
# After a longer stop of all workers, older messages are left to the digest.
LONGEST_CATCH_UP = timedelta(hours=1)
USERS_PER_TRANSACTION = 200


@schedule("chat:pushUnread", "* * * * * */3")
async def push_unread(services: Services) -> None:
    """A sweep that fails, or runs twice, goes over its window again and repeats no push."""
    async with services.database.transaction(None, timeout=120) as db:
        window = await unread.next_window(db, PATIENCE, LONGEST_CATCH_UP)
        user_ids = await unread.reachable_users(db, window)
    for start in range(0, len(user_ids), USERS_PER_TRANSACTION):
        some = user_ids[start : start + USERS_PER_TRANSACTION]
        await write_as_system(services, partial(_push, some, window))
    async with services.database.connection() as db:
        await unread.finish(db, window)


async def _push(user_ids: list[UUID], window: Window, work: Work) -> None:
    for message in await unread.claim(work.db, user_ids, window):
        await push_user(
            work,
            message.user_id,
            "message",
            message.sender_name or "New message",
            message.snippet,
            data={
                "conversationId": str(message.conversation_id),
                "senderId": str(message.sender_id),
                "number": message.number,
            },
            collapse=f"chat:{message.conversation_id}",
        )
