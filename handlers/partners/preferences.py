"""Whom a user looks for."""

from typing import Annotated

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Empty, Payload, WritePayload, matching
from handlers.profiles.onboarding import announcing_steps
from rooms.names import user_room
from storage.profiles import onboarding, profiles
from storage.profiles.profiles import PartnerGender, Preferences, SessionType
from storage.records import Record

Activity = Annotated[str, matching(r"^[a-z][a-z0-9_-]{0,29}$", "a lower-case word such as gym")]


class OwnPreferences(Record):
    preferences: Preferences | None


CHANGED = event("preferences:changed", OwnPreferences, "The user's preferences, null if deleted.")


class SetPreferences(WritePayload):
    activities: Annotated[list[Activity], Meta(min_length=1, max_length=20)]
    partner_gender: PartnerGender = PartnerGender.ANY
    session_type: SessionType = "match"
    # No more than the last of deck_reaches() in SQL.
    max_distance_km: Annotated[float, Meta(ge=1, le=500)] = 20


@write("preferences:set")
async def set_preferences(call: Call, request: SetPreferences) -> Preferences:
    """Say whom to look for. What is left out returns to its default."""
    activities = list(dict.fromkeys(request.activities))
    preferences = Preferences(
        activities, request.partner_gender, request.session_type, request.max_distance_km
    )
    async with announcing_steps(call, call.user_id):
        if preferences != await profiles.preferences(call.db):
            await profiles.set_preferences(call.db, preferences)
            call.announce([user_room(call.user_id)], CHANGED, OwnPreferences(preferences))
        await onboarding.complete(call.db, ["preferences"])
    return preferences


@read("preferences:get")
async def get_preferences(call: Call, request: Payload) -> OwnPreferences:
    """The caller's preferences, or null."""
    return OwnPreferences(await profiles.preferences(call.db))


@write("preferences:delete")
async def delete_preferences(call: Call, request: WritePayload) -> Empty:
    """Forget the preferences, which takes the caller out of the deck."""
    async with announcing_steps(call, call.user_id):
        if await profiles.preferences(call.db):
            await profiles.delete_preferences(call.db)
            call.announce([user_room(call.user_id)], CHANGED, OwnPreferences(None))
        await onboarding.reopen(call.db, "preferences")
    return Empty()
