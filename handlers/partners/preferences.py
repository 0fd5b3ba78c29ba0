"""Whom a user looks for."""

from typing import Annotated

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Empty, Payload, WritePayload, matching
from storage.partners import onboarding, profiles
from storage.partners.profiles import PartnerGender, Preferences, SessionType
from storage.records import Record

Activity = Annotated[str, matching(r"^[a-z][a-z0-9_-]{0,29}$", "a lower-case word such as gym")]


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
    await profiles.set_preferences(call.db, preferences)
    await onboarding.complete(call.db, ["preferences"])
    return preferences


class OwnPreferences(Record):
    preferences: Preferences | None


@read("preferences:get")
async def get_preferences(call: Call, request: Payload) -> OwnPreferences:
    """The caller's preferences, or null."""
    return OwnPreferences(await profiles.preferences(call.db))


@write("preferences:delete")
async def delete_preferences(call: Call, request: WritePayload) -> Empty:
    """Forget the preferences, which takes the caller out of the deck."""
    await profiles.delete_preferences(call.db)
    await onboarding.reopen(call.db, "preferences")
    return Empty()
