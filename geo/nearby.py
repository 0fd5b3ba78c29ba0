"""The deck's search. The two back ends differ only in how they work out a distance."""

import importlib
import math
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Literal, get_args

from geo import sphere
from storage.partners import deck
from storage.partners.deck import Candidate, Ring, Seeker
from storage.postgres import Connection
from storage.profiles.profiles import SkillLevel

Backend = Literal["postgis", "haversine"]

# The search goes outwards by these steps. Larger ones would overshoot in a city, and smaller ones
# would cost more look-ups in the country.
RADII_M = (1500, 4500, 11_000, 25_000, 100_000, 220_000)


@dataclass(frozen=True)
class NearbySearch:
    backend: Backend
    sql: str
    second_look_sql: str
    postgis_schema: str | None

    @classmethod
    async def for_database(cls, db: Connection) -> "NearbySearch":
        schema = await deck.postgis_schema(db)
        backend: Backend = "postgis" if schema else "haversine"
        # Only the one in use is imported: SQLAlchemy takes a second to load.
        metres = importlib.import_module(f"geo.{backend}").METRES
        first, second = (deck.search_sql(metres, second_look=each) for each in (False, True))
        return cls(backend, first, second, schema)

    async def candidates(
        self, db: Connection, active_since: date, limit: int, return_after: timedelta | None = None
    ) -> list[Candidate] | None:
        """For the caller: same skill first, then by distance to the metre, then by id.

        If nobody new is left, those whom they passed over longer ago than `return_after`.
        None if their profile is incomplete. Otherwise it is the last query of its transaction.
        """
        if (me := await deck.seeker(db)) is None:
            return None
        other_skills = [skill for skill in get_args(SkillLevel) if skill != me.skill_level]
        tiers = [me.skill_level], other_skills
        await deck.become_reader(db, self.postgis_schema)
        wanted = me, _rings(me), tiers, active_since, limit
        if (found := await deck.search(db, self.sql, *wanted)) or not return_after:
            return found
        passed_before = datetime.now(UTC) - return_after
        if not await deck.has_passed_anyone(db, passed_before):
            return []
        return await deck.search(db, self.second_look_sql, *wanted, passed_before)


def _rings(me: Seeker) -> list[Ring]:
    reach = math.ceil(me.max_distance_km * 1000)
    radii = -1, *(radius for radius in RADII_M if radius < reach), reach
    return [
        Ring(inner, outer, *sphere.box(me.lat, me.lon, (outer + 1) / 1000))
        for inner, outer in pairwise(radii)
    ]
