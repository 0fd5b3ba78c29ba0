"""The exercise catalogue."""

from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


class Exercise(Record):
    id: UUID
    name: str
    muscles: list[str]
    equipment: str
    measure: Literal["weight_reps", "bodyweight", "assisted", "time", "distance"]


async def search(db: Connection, query: str, limit: int) -> list[Exercise]:
    """Exercises whose names hold every word of the query, the shortest names first."""
    return await fetch_all(
        db,
        Exercise,
        """
        SELECT * FROM exercises
        WHERE NOT EXISTS (SELECT FROM unnest($1::text[]) word WHERE strpos(lower(name), word) = 0)
        ORDER BY length(name), name LIMIT $2
        """,
        query.lower().split(),
        limit,
    )
