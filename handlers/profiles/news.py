"""Telling a user's devices of a change to their profile, whichever way it was made."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import event
from handlers.core.facts import Fact
from handlers.profiles.onboarding import announcing_steps
from rooms.names import user_room
from storage.profiles import profiles
from storage.profiles.profiles import Profile
from storage.records import Record


class ProfileNews(Record):
    profile: Profile


CHANGED = event("profile:changed", ProfileNews, "The user's own profile or picture changed.")


class ProfileChanged(Fact, frozen=True):
    user_id: UUID


@asynccontextmanager
async def announcing_profile(work: Work, user_id: UUID) -> AsyncIterator[None]:
    async with announcing_steps(work, user_id):
        before = await profiles.get(work.db, user_id)
        yield
        if (after := await profiles.get(work.db, user_id)) != before:
            work.quote(user_id)
            work.announce([user_room(user_id)], CHANGED, ProfileNews(after))
            await work.happened(ProfileChanged(user_id))
