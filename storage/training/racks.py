"""An athlete's unit, bar and plates."""

from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_optional
from storage.training.targets import Plates

Unit = Literal["kg", "lb"]


class Rack(Record):
    """Its weights are in its unit."""

    unit: Unit
    bar: float
    # The heaviest first.
    plates: list[Plates]


async def find(db: Connection, user_id: UUID) -> Rack | None:
    return await fetch_optional(db, Rack, "SELECT * FROM racks WHERE user_id = $1", user_id)


async def put(db: Connection, rack: Rack) -> None:
    sql = """
        INSERT INTO racks (unit, bar, plates) VALUES ($1, $2::float8, $3)
        ON CONFLICT (user_id) DO UPDATE SET unit = $1, bar = excluded.bar, plates = $3
    """
    await db.execute(sql, rack.unit, rack.bar, rack.plates)
