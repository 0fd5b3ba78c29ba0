"""Telling a user's devices of a change to their account, whichever way it was made."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from operator import attrgetter
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import event
from handlers.core.facts import reaction
from handlers.notify.choices import ZoneGiven
from rooms.names import user_room
from storage.accounts import users
from storage.accounts.users import User
from storage.records import Record

# A user's other fields have events of their own, such as profile:changed.
_watched = attrgetter("username", "email", "is_verified", "tz")


class AccountNews(Record):
    user: User


CHANGED = event(
    "account:changed", AccountNews, "The user's `username`, `email`, `isVerified` or `tz` changed."
)


@asynccontextmanager
async def announcing_account(work: Work, user_id: UUID) -> AsyncIterator[None]:
    """The work holds the user's room."""
    before = await users.get(work.db, user_id)
    yield
    after = await users.get(work.db, user_id)
    if _watched(after) != _watched(before) and await users.has_signed_in(work.db, user_id):
        work.quote(user_id)
        work.announce([user_room(user_id)], CHANGED, AccountNews(after))


async def set_time_zone(call: Call, tz: str) -> None:
    if tz != await users.own_zone(call.db):
        async with announcing_account(call, call.user_id):
            await users.set_time_zone(call.db, tz)


@reaction
async def adopt_zone(call: Call, given: ZoneGiven) -> None:
    await set_time_zone(call, given.tz)
