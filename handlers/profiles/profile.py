"""What a user says about themselves."""

from datetime import date, timedelta
from functools import partial
from typing import Annotated

import msgspec
from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Payload, PersonName, WritePayload, is_blank
from handlers.pictures.photo import set_photo_url
from handlers.profiles.news import announcing_profile
from handlers.rules.words import check_text
from storage import cache
from storage.accounts import users
from storage.accounts.users import PLACEHOLDER_NAME
from storage.errors import Refusal
from storage.profiles import onboarding, profiles
from storage.profiles.onboarding import Step
from storage.profiles.profiles import Gender, Profile, SkillLevel

MIN_AGE, MAX_AGE = 18, 120
CACHE_LIFETIME = timedelta(minutes=10)

STEP_OF_FIELD: dict[str, Step] = {
    "name": "name",
    "bio": "about",
    "birth_date": "age",
    "gender": "gender",
    "skill_level": "skill",
    "photo_url": "photo",
}


class UpdateProfile(WritePayload):
    name: PersonName | None = None
    birth_date: date | None = None
    gender: Gender | None = None
    skill_level: SkillLevel | None = None
    bio: Annotated[str, Meta(max_length=500)] | None = None
    visible: bool | None = None
    photo_url: str | None = None

    def __post_init__(self) -> None:
        if self.bio and is_blank(self.bio):
            self.bio = ""


@write("profile:update")
async def update_profile(call: Call, request: UpdateProfile) -> Profile:
    """Change the fields that are given, and keep the rest. "" removes `bio` or `photoUrl`."""
    if request.birth_date:
        await _check_age(call, request.birth_date)
    request = await _without_placeholders(call, request)
    await check_text(call, "name", request.name)
    await check_text(call, "bio", request.bio)
    given = {k: v for k, v in msgspec.structs.asdict(request).items() if v is not None}
    async with announcing_profile(call, call.user_id):
        if request.photo_url is not None:
            await set_photo_url(call, call.user_id, request.photo_url)
        await onboarding.complete(call.db, [STEP_OF_FIELD[k] for k in given if k in STEP_OF_FIELD])
        await profiles.update(call.db, given)
    return await profiles.get(call.db, call.user_id)


async def _check_age(call: Call, birth_date: date) -> None:
    if not MIN_AGE <= profiles.age_in(await users.own_zone(call.db), birth_date) <= MAX_AGE:
        message = f"birthDate must give an age from {MIN_AGE} to {MAX_AGE}."
        raise Refusal("invalid", message, "birthDate")


async def _without_placeholders(call: Call, request: UpdateProfile) -> UpdateProfile:
    """Apps send the whole form back, with what stood in for a missing name or bio."""
    _, filled = await onboarding.status(call.db, call.user_id)
    if "name" not in filled and request.name == PLACEHOLDER_NAME:
        request = msgspec.structs.replace(request, name=None)
    if "about" not in filled and request.bio == (await profiles.get(call.db, call.user_id)).bio:
        request = msgspec.structs.replace(request, bio=None)
    return request


@read("profile:get")
async def get_profile(call: Call, request: Payload) -> Profile:
    """The caller's own profile. It is cached, and never older than the last change."""
    load = partial(profiles.get, call.db, call.user_id)
    if not call.settings.cache_enabled:
        return await load()
    key, version = cache.key("profile", call.user_id), await profiles.own_version(call.db)
    return await cache.read_through(call.services.keys, key, version, CACHE_LIFETIME, Profile, load)
