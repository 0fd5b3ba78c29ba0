"""The deck's search. The two back ends differ only in their index and distance expressions."""

import importlib
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

from storage.partners import deck
from storage.partners.deck import Candidate
from storage.postgres import Connection, as_deck_reader
from storage.profiles.profiles import SkillLevel

Backend = Literal["postgis", "earthdistance"]


@dataclass(frozen=True)
class NearbySearch:
    backend: Backend
    sql: str

    @classmethod
    async def for_database(cls, db: Connection) -> "NearbySearch":
        backend: Backend = "postgis" if await deck.has_postgis_index(db) else "earthdistance"
        # Only the one in use is imported: SQLAlchemy takes a second to load.
        return cls(backend, deck.search_sql(importlib.import_module(f"geo.{backend}").EXPRESSIONS))

    async def candidates(self, db: Connection, active_since: date, limit: int) -> list[Candidate]:
        """For the caller: same skill first, then by distance to the metre, then by id."""
        me = await deck.seeker(db)
        other_skills = [skill for skill in get_args(SkillLevel) if skill != me.skill_level]
        found: list[Candidate] = []
        await db.execute(deck.PLANNER_SETTINGS)
        async with as_deck_reader(db):
            for skills in ([me.skill_level], other_skills):
                if room := limit - len(found):
                    arguments = deck.search_arguments(me, skills, active_since, room)
                    found += await deck.search(db, self.sql, arguments)
        return found
