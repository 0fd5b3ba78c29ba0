"""The caller's profile, preferences and location, and what partners see of each other."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import AnyCase, Record, fetch_one, fetch_optional


class Gender(AnyCase):
    MALE = "male"
    FEMALE = "female"
    OTHER = "other"
    UNKNOWN = "unknown"


class PartnerGender(AnyCase):
    MALE = "male"
    FEMALE = "female"
    OTHER = "other"
    UNKNOWN = "unknown"
    ANY = "any"


SkillLevel = Literal["beginner", "intermediate", "upper_intermediate", "advanced", "pro"]
SessionType = Literal["match", "private"]


class Person(Record):
    """Someone as other people see them."""

    id: UUID
    name: str | None
    age: int | None
    skill_level: SkillLevel | None
    photo: str | None
    bio: str | None


class Profile(Person):
    birth_date: date | None
    gender: Gender
    visible: bool


class Preferences(Record):
    activities: list[str]
    partner_gender: PartnerGender
    session_type: SessionType
    max_distance_km: float


class Location(Record):
    lat: float
    lon: float
    accuracy: float | None
    place_name: str | None
    updated_at: datetime


_COLUMNS = "*, user_id AS id, years_since(birth_date) AS age"


def person_json(profile: str) -> str:
    """The SQL for a Person, given the alias of a row of profiles."""
    return f"""json_build_object(
        'id', {profile}.user_id, 'name', {profile}.name, 'age', years_since({profile}.birth_date),
        'skillLevel', {profile}.skill_level, 'photo', {profile}.photo, 'bio', {profile}.bio
    )"""


async def person(db: Connection, user_id: UUID) -> Person:
    sql = f"SELECT {_COLUMNS} FROM profiles WHERE user_id = $1"
    return await fetch_one(db, Person, sql, user_id)


async def own(db: Connection) -> Profile:
    return await fetch_one(db, Profile, f"SELECT {_COLUMNS} FROM profiles WHERE user_id = caller()")


async def update(db: Connection, changes: Mapping[str, object]) -> Profile:
    """`changes` maps column names to their new values."""
    return await fetch_one(
        db,
        Profile,
        f"""
        UPDATE profiles p SET (name, birth_date, gender, skill_level, bio, visible) = (
            SELECT name, birth_date, gender, skill_level, bio, visible
            FROM jsonb_populate_record(p, $1)
        )
        WHERE user_id = caller() RETURNING {_COLUMNS}
        """,
        changes,
    )


async def set_preferences(db: Connection, preferences: Preferences) -> None:
    await db.execute(
        """
        INSERT INTO preferences (user_id, activities, partner_gender, session_type, max_distance_km)
        VALUES (caller(), $1, $2, $3, $4)
        ON CONFLICT (user_id) DO UPDATE
        SET activities = $1, partner_gender = $2, session_type = $3, max_distance_km = $4
        """,
        preferences.activities,
        preferences.partner_gender,
        preferences.session_type,
        preferences.max_distance_km,
    )


async def set_location(
    db: Connection, lat: float, lon: float, accuracy: float | None, place_name: str | None
) -> Location:
    return await fetch_one(
        db,
        Location,
        """
        INSERT INTO locations (user_id, lat, lon, accuracy, place_name)
        VALUES (caller(), $1, $2, $3, $4)
        ON CONFLICT (user_id) DO UPDATE
        SET lat = $1, lon = $2, accuracy = $3, place_name = $4, updated_at = now()
        RETURNING *
        """,
        lat,
        lon,
        accuracy,
        place_name,
    )


async def location(db: Connection) -> Location | None:
    return await fetch_optional(db, Location, "SELECT * FROM locations WHERE user_id = caller()")
