"""The deck's search. The two back ends differ only in their index and distance expressions."""

import importlib
from dataclasses import dataclass
from typing import Literal
from uuid import UUID

from storage.partners import deck
from storage.partners.deck import Candidate
from storage.postgres import Connection

Backend = Literal["postgis", "earthdistance"]


@dataclass(frozen=True)
class NearbySearch:
    backend: Backend
    sql: str

    @classmethod
    async def for_database(cls, db: Connection) -> "NearbySearch":
        backend: Backend = "postgis" if await deck.has_postgis_index(db) else "earthdistance"
        # Only the one in use is imported: SQLAlchemy takes a second to load.
        expressions = importlib.import_module(f"geo.{backend}")
        return cls(backend, deck.search_sql(expressions.NEAR, expressions.DISTANCE_KM))

    async def candidates(self, db: Connection, viewer: UUID, limit: int) -> list[Candidate]:
        return await deck.search(db, self.sql, viewer, limit)
