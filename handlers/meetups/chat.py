"""The chat of those going: a group whose members follow the places. It needs the owner's rights."""

from collections.abc import Collection
from datetime import timedelta
from functools import partial
from uuid import UUID, uuid4

from handlers.core.call import Call, Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.groups import hosted
from handlers.meetups import news
from rooms.names import user_room
from storage.meetups import chats, places
from storage.meetups.meetups import Meetup
from storage.meetups.places import Place
from storage.records import Record

# After the end, or after the cancelling.
KEPT = timedelta(days=14)
# More than a series has, so that a removal from one is complete when it is answered.
DISMISSED_AT_ONCE = 60
# Each tells up to 500 people.
CLOSED_AT_ONCE = 2


class Dismissal(Record):
    meetup_ids: list[UUID]
    user_id: UUID


class Closing(Record):
    # Not their meetups', which erasure deletes first.
    chat_ids: list[UUID]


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
    """Once they have lost these places. Hold their room."""
    dismissal = Dismissal(list(meetup_ids), user_id)
    if await _dismiss_some(dismissal, work):
        await work.enqueue(keep_dismissing, dismissal)


@job("meetup:keepDismissing")
async def keep_dismissing(services: Services, dismissal: Dismissal) -> None:
    """They stay wherever they have got a place again."""
    rooms = [user_room(dismissal.user_id)]
    while await write_as_system(services, partial(_dismiss_some, dismissal), rooms=rooms):
        pass


async def _dismiss_some(dismissal: Dismissal, work: Work) -> bool:
    user_id = dismissal.user_id
    chat_ids = await chats.without_place(work.db, dismissal.meetup_ids, user_id, DISMISSED_AT_ONCE)
    for chat_id in chat_ids:
        await hosted.dismiss(work, chat_id, user_id)
    return len(chat_ids) == DISMISSED_AT_ONCE


async def rename(work: Work, meetup_ids: Collection[UUID], title: str) -> None:
    for chat_id in await chats.of(work.db, meetup_ids):
        await hosted.rename(work, chat_id, title)


async def close(work: Work, meetup_ids: Collection[UUID]) -> None:
    chat_ids = await chats.of(work.db, meetup_ids)
    for chat_id in chat_ids[:CLOSED_AT_ONCE]:
        await hosted.close(work, chat_id)
    if later := chat_ids[CLOSED_AT_ONCE:]:
        await work.enqueue(keep_closing, Closing(later))


@job("meetup:keepClosing")
async def keep_closing(services: Services, closing: Closing) -> None:
    for chat_id in closing.chat_ids:
        await write_as_system(services, partial(hosted.close, group_id=chat_id))
