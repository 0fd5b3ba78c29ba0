"""The caller's profile, preferences and location, and what partners see of each other."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Literal
from uuid import UUID
from zoneinfo import ZoneInfo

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
    # Both are inclusive, and None is no bound.
    min_age: int | None = None
    max_age: int | None = None


class Location(Record):
    lat: float
    lon: float
    accuracy: float | None
    place_name: str | None
    updated_at: datetime
    # To be shown with a name that the server supplied.
    attribution: str | None = None


PERSON_COLUMNS = """user_id AS id, name, years_since(birth_date) AS age, skill_level, photo,
    bio_or_default(bio) AS bio"""


def person_json(profile: str) -> str:
    """The SQL for a Person, given the alias of a row of profiles."""
    return f"""json_build_object(
        'id', {profile}.user_id, 'name', {profile}.name, 'age', years_since({profile}.birth_date),
        'skillLevel', {profile}.skill_level, 'photo', {profile}.photo,
        'bio', bio_or_default({profile}.bio)
    )"""


def age_in(tz: str, born: date) -> int:
    """By today's date in that zone. Not in SQL, since Postgres may not know every zone's name."""
    today = datetime.now(ZoneInfo(tz))
    return today.year - born.year - ((today.month, today.day) < (born.month, born.day))


async def person(db: Connection, user_id: UUID) -> Person:
    sql = f"SELECT {PERSON_COLUMNS} FROM profiles WHERE user_id = $1"
    return await fetch_one(db, Person, sql, user_id)


async def get(db: Connection, user_id: UUID) -> Profile:
    """As its owner sees it, with the age by their own date."""
    sql = f"SELECT {PERSON_COLUMNS}, birth_date, gender, visible FROM profiles WHERE user_id = $1"
    profile = await fetch_one(db, Profile, sql, user_id)
    if profile.birth_date:
        tz = await db.fetchval("SELECT tz FROM users WHERE id = $1", user_id)
        profile.age = age_in(tz or "UTC", profile.birth_date)
    return profile


async def own_version(db: Connection) -> str:
    """Differs after any change to the caller's profile, and after a birthday."""
    sql = """
        SELECT version, birth_date, tz FROM profiles JOIN users ON id = user_id WHERE id = caller()
    """
    [(version, born, tz)] = await db.fetch(sql)
    return f"{version}:{age_in(tz, born) if born else ''}"


async def update(db: Connection, changes: Mapping[str, object]) -> None:
    """`changes` maps column names to their new values."""
    await db.execute(
        """
        UPDATE profiles p SET (name, birth_date, gender, skill_level, bio, visible) = (
            SELECT name, birth_date, gender, skill_level, bio, visible
            FROM jsonb_populate_record(p, $1)
        )
        WHERE user_id = caller()
        """,
        changes,
    )


async def set_preferences(db: Connection, wanted: Preferences) -> None:
    """All but the age range."""
    await db.execute(
        """
        INSERT INTO preferences (user_id, activities, partner_gender, session_type, max_distance_km)
        VALUES (caller(), $1, $2, $3, $4)
        ON CONFLICT (user_id) DO UPDATE
        SET activities = $1, partner_gender = $2, session_type = $3, max_distance_km = $4
        """,
        wanted.activities,
        wanted.partner_gender,
        wanted.session_type,
        wanted.max_distance_km,
    )


async def set_age_range(db: Connection, min_age: int | None, max_age: int | None) -> None:
    """The caller has preferences."""
    sql = """
        INSERT INTO age_ranges VALUES (caller(), $1, $2)
        ON CONFLICT (user_id) DO UPDATE SET min_age = $1, max_age = $2
    """
    await db.execute(sql, min_age, max_age)


async def preferences(db: Connection) -> Preferences | None:
    sql = "SELECT * FROM preferences LEFT JOIN age_ranges USING (user_id) WHERE user_id = caller()"
    return await fetch_optional(db, Preferences, sql)


async def delete_preferences(db: Connection) -> None:
    await db.execute("DELETE FROM preferences WHERE user_id = caller()")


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


async def delete_location(db: Connection) -> None:
    await db.execute("DELETE FROM locations WHERE user_id = caller()")


async def count_location_change(db: Connection, day: date) -> int:
    """Adds one to the caller's changes of that day, and returns their number."""
    return int(
        await db.fetchval(
            """
            INSERT INTO location_changes AS c VALUES (caller(), $1, 1)
            ON CONFLICT (user_id) DO UPDATE
            SET day = $1, count = CASE WHEN c.day = $1 THEN c.count + 1 ELSE 1 END
            RETURNING count
            """,
            day,
        )
    )
