"""What a user says about themselves, whom they look for, and where."""

from datetime import UTC, date, datetime
from typing import Annotated

import msgspec
from msgspec import Meta

from geo import grid
from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import PersonName, Title, WritePayload, matching
from storage.errors import Refusal
from storage.partners import profiles
from storage.partners.profiles import (
    Gender,
    Location,
    PartnerGender,
    Preferences,
    Profile,
    SessionType,
    SkillLevel,
)

MIN_AGE, MAX_AGE = 18, 120

Activity = Annotated[str, matching(r"^[a-z][a-z0-9_-]{0,29}$", "a lower-case word such as gym")]
Latitude = Annotated[float, Meta(ge=-90, le=90)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]


class UpdateProfile(WritePayload):
    name: PersonName | None = None
    birth_date: date | None = None
    gender: Gender | None = None
    skill_level: SkillLevel | None = None
    bio: Annotated[str, Meta(max_length=500)] | None = None
    visible: bool | None = None

    def __post_init__(self) -> None:
        if self.birth_date and not MIN_AGE <= _age(self.birth_date) <= MAX_AGE:
            message = f"birthDate must give an age from {MIN_AGE} to {MAX_AGE}."
            raise Refusal("invalid", message, "birthDate")


def _age(born: date) -> int:
    today = datetime.now(UTC).date()
    return today.year - born.year - ((today.month, today.day) < (born.month, born.day))


@write("profile:update")
async def update_profile(call: Call, request: UpdateProfile) -> Profile:
    """Change the fields that are given, and keep the rest."""
    given = msgspec.structs.asdict(request)
    return await profiles.update(call.db, {k: v for k, v in given.items() if v is not None})


class SetPreferences(WritePayload):
    activities: Annotated[list[Activity], Meta(min_length=1, max_length=20)]
    partner_gender: PartnerGender = PartnerGender.ANY
    session_type: SessionType = "match"
    max_distance_km: Annotated[float, Meta(ge=1, le=500)] = 20


@write("preferences:set")
async def set_preferences(call: Call, request: SetPreferences) -> Preferences:
    """Say whom to look for. What is left out returns to its default."""
    activities = list(dict.fromkeys(request.activities))
    preferences = Preferences(
        activities, request.partner_gender, request.session_type, request.max_distance_km
    )
    await profiles.set_preferences(call.db, preferences)
    return preferences


class SetLocation(WritePayload):
    lat: Latitude
    lon: Longitude
    accuracy: Annotated[float, Meta(ge=0, le=1_000_000)] | None = None
    place_name: Title | None = None

    def __post_init__(self) -> None:
        # Here, so that the exact point reaches nothing else, not even the retry fingerprint.
        self.lat, self.lon = grid.snap(self.lat, self.lon)


@write("location:set")
async def set_location(call: Call, request: SetLocation) -> Location:
    """Say where to look. Only the centre of the point's 1 km grid cell is kept."""
    return await profiles.set_location(
        call.db, request.lat, request.lon, request.accuracy, request.place_name
    )
