"""Made-up people for the deck's benchmark, clustered round the world's largest cities."""

import heapq
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar
from uuid import UUID

import asyncpg

from geo import geonames, grid

T = TypeVar("T")

CITIES = 60
# One in ten lives in the country round a city.
RURAL_SHARE, RURAL_SPREAD_KM = 0.1, 60


def _urn(shares: dict[T, int]) -> list[T]:
    """Each value as often as its share, since a plain draw is far quicker than a weighted one."""
    return [value for value, share in shares.items() for _ in range(share)]


GENDERS = _urn({"male": 50, "female": 45, "unknown": 3, "other": 2})
WANTED = _urn({"any": 70, "female": 17, "male": 13})
SKILLS = _urn(
    {"beginner": 25, "intermediate": 40, "upper_intermediate": 20, "advanced": 12, "pro": 3}
)
SESSIONS = _urn({"match": 95, "private": 5})
REACHES = _urn({5.0: 10, 10.0: 20, 20.0: 50, 50.0: 15, 100.0: 4, 500.0: 1})
ACTIVITIES = _urn({"gym": 550, "running": 250, "tennis": 120, "pickleball": 78, "fencing": 2})
DAYS_AWAY = _urn({0: 60, 10: 20, 90: 20})


@dataclass
class Person:
    id: UUID
    gender: str
    skill_level: str
    activities: list[str]
    partner_gender: str
    session_type: str
    max_distance_km: float
    lat: float
    lon: float
    days_away: int


class Population:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.cities = heapq.nlargest(CITIES, geonames.read_towns(), key=lambda t: t.population)
        # Zipf's law: the first city has a fifth of everyone.
        self._homes = _urn({rank: 6000 // (rank + 1) for rank in range(CITIES)})

    def person(self) -> Person:
        pick = self.random.choice
        city = self.cities[pick(self._homes)]
        spread = RURAL_SPREAD_KM if self.random.random() < RURAL_SHARE else 8
        activities = {pick(ACTIVITIES) for _ in range(pick((1, 2)))}
        return Person(
            UUID(int=self.random.getrandbits(128), version=4),
            pick(GENDERS),
            pick(SKILLS),
            sorted(activities),
            pick(WANTED),
            pick(SESSIONS),
            pick(REACHES),
            *self.around(city, spread),
            pick(DAYS_AWAY),
        )

    def around(self, city: geonames.Town, spread_km: float) -> tuple[float, float]:
        north, east = (self.random.gauss(0, spread_km) / 111 for _ in range(2))
        lon = city.longitude + east / math.cos(math.radians(city.latitude))
        return grid.snap(city.latitude + north, (lon + 180) % 360 - 180)


_STAGE = """
    CREATE TEMPORARY TABLE staged (
        id uuid, gender text, skill_level text, activities text[], partner_gender text,
        session_type text, max_distance_km float8, lat float8, lon float8, days_away integer
    )
"""
_FILL = """
    INSERT INTO users (id, tenant_id, username, email, last_active_at)
    SELECT id, (SELECT id AS tenant FROM tenants WHERE subdomain = 'public'),
        left(id::text, 23),
        id || '@example.com', now() - days_away * interval '1 day'
    FROM staged ORDER BY id
    ON CONFLICT (id) DO UPDATE SET last_active_at = excluded.last_active_at;
    DELETE FROM profiles WHERE user_id IN (SELECT id FROM staged);
    INSERT INTO profiles (user_id, name, birth_date, gender, skill_level)
    SELECT id, 'Made up', '1990-01-01', gender, skill_level FROM staged ORDER BY id;
    INSERT INTO preferences
    SELECT id, activities, partner_gender, session_type, max_distance_km FROM staged ORDER BY id;
    INSERT INTO locations SELECT id, lat, lon FROM staged ORDER BY id;
    DROP TABLE staged;
    INSERT INTO deck_entries SELECT * FROM deck_sources ORDER BY user_id;
"""


async def load(db: asyncpg.Connection, people: Iterator[Person]) -> None:
    """As a superuser and with triggers off. Those who are users already get a new profile.

    Entries go in by their random ids, so the index grows as it would from sign-ups.
    """
    await db.execute(f"SET session_replication_role = replica; {_STAGE}")
    await db.copy_records_to_table("staged", records=(tuple(vars(p).values()) for p in people))
    await db.execute(_FILL)
