"""Whom a user looks for."""

from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Empty, Payload, WritePayload, matching
from handlers.profiles.onboarding import announcing_steps
from handlers.profiles.profile import MAX_AGE, MIN_AGE
from rooms.names import user_room
from storage.errors import Refusal
from storage.profiles import onboarding, profiles
from storage.profiles.profiles import PartnerGender, Preferences, SessionType
from storage.records import Record

Activity = Annotated[str, matching(r"^[a-z][a-z0-9_-]{0,29}$", "a lower-case word such as gym")]
Age = Annotated[int, Meta(ge=MIN_AGE, le=MAX_AGE)]


class OwnPreferences(Record):
    preferences: Preferences | None


CHANGED = event("preferences:changed", OwnPreferences, "The user's preferences, null if deleted.")


class SetPreferences(WritePayload):
    activities: Annotated[list[Activity], Meta(min_length=1, max_length=20)]
    partner_gender: PartnerGender = PartnerGender.ANY
    session_type: SessionType = "match"
    # No more than the last of deck_reaches() in SQL.
    max_distance_km: Annotated[float, Meta(ge=1, le=500)] = 20
    # Left out, each stays as it is, since older apps do not know of them. Null removes it.
    min_age: Age | UnsetType | None = UNSET
    max_age: Age | UnsetType | None = UNSET


@write("preferences:set")
async def set_preferences(call: Call, request: SetPreferences) -> Preferences:
    """Say whom to look for. What is left out returns to its default, except for the ages."""
    before = await profiles.preferences(call.db)
    old_ages = (before.min_age, before.max_age) if before else (None, None)
    ages = _age_range(request, *old_ages)
    activities = list(dict.fromkeys(request.activities))
    preferences = Preferences(
        activities, request.partner_gender, request.session_type, request.max_distance_km, *ages
    )
    async with announcing_steps(call, call.user_id):
        if preferences != before:
            await profiles.set_preferences(call.db, preferences)
            call.announce([user_room(call.user_id)], CHANGED, OwnPreferences(preferences))
        if ages != old_ages:
            await call.require_finished_upgrade("The age range")
            await profiles.set_age_range(call.db, *ages)
        await onboarding.complete(call.db, ["preferences"])
    return preferences


def _age_range(
    request: SetPreferences, old_min: int | None, old_max: int | None
) -> tuple[int | None, int | None]:
    least = old_min if request.min_age is UNSET else request.min_age
    most = old_max if request.max_age is UNSET else request.max_age
    if least and most and least > most:
        field = "minAge" if request.max_age is UNSET else "maxAge"
        raise Refusal("invalid", f"minAge, {least}, must not be above maxAge, {most}.", field)
    return least, most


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
