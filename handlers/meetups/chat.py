"""The chat of those going: a group whose members follow the places. It needs the owner's rights."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID, uuid4

from handlers.core.call import Call, Work
from handlers.groups import hosted
from handlers.meetups import news
from storage.meetups import chats, places
from storage.meetups.meetups import Meetup
from storage.meetups.places import Place

# After the end, or after the cancelling.
KEPT = timedelta(days=14)


async def open_once(call: Call, meetup: Meetup) -> None:
    """With the first guest, or a year's series would give its host 53 empty chats."""
    if await chats.of(call.db, [meetup.id]):
        return
    await hosted.open_group(call, chat_id := uuid4(), meetup.title)
    await chats.attach(call.db, meetup.id, chat_id)
    await hosted.admit(call, chat_id, meetup.host_id, moderates=True)
    views = await places.views_from(call.db, [Place(meetup.id, meetup.host_id)])
    news.announce(call, news.CHANGED, views)


async def admit(work: Work, place: Place) -> None:
    for chat_id in await chats.of(work.db, [place.meetup_id]):
        await hosted.admit(work, chat_id, place.user_id)


async def dismiss(work: Work, meetup_ids: Collection[UUID], user_id: UUID) -> None:
    for chat_id in await chats.of(work.db, meetup_ids):
        await hosted.dismiss(work, chat_id, user_id)


async def rename(work: Work, meetup_ids: Collection[UUID], title: str) -> None:
    for chat_id in await chats.of(work.db, meetup_ids):
        await hosted.rename(work, chat_id, title)


async def close(work: Work, meetup_ids: Collection[UUID]) -> None:
    for chat_id in await chats.of(work.db, meetup_ids):
        await hosted.close(work, chat_id)
