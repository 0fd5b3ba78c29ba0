"""Requests for a spot."""

from datetime import datetime, timedelta
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

Outcome = Literal["claimed", "withdrawn", "lapsed"]


class SpotRequest(Record):
    id: UUID
    # These two are null if its member is hidden, except in that member's own view.
    user_id: UUID | None
    name: str | None
    text: str | None
    requested_at: datetime
    expires_at: datetime


class SpotAppearance(Record):
    request: SpotRequest
    is_hidden: bool
    kept_apart: set[UUID]


class Spot(Record):
    user_id: UUID
    appearance: SpotAppearance
    outcome: Outcome | None
    is_claimed_by_caller: bool


class SpotRetelling(Record):
    id: UUID
    outcome: Outcome | None
    before: SpotAppearance | None
    after: SpotAppearance | None
    viewers: set[UUID]


async def insert(db: Connection, text: str | None, lifetime: timedelta) -> UUID:
    sql = "INSERT INTO spot_requests (text, expires_at) VALUES ($1, now() + $2) RETURNING id"
    request_id: UUID = await db.fetchval(sql, text, lifetime)
    return request_id


async def is_own(db: Connection, request_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT true FROM spot_requests WHERE id = $1", request_id))


async def close(
    db: Connection, user_id: UUID, outcome: Outcome, request_id: UUID | None = None
) -> None:
    """The member's open request. For anyone but the caller it needs the owner's rights."""
    sql = """
        UPDATE spot_requests SET outcome = $2
        WHERE user_id = $1 AND outcome IS NULL AND id = coalesce($3, id)
    """
    await db.execute(sql, user_id, outcome, request_id)


async def open_on_floor(db: Connection) -> list[Spot]:
    """Where the caller is checked in, the oldest first. Blocks are yet to be applied."""
    return await fetch_all(db, Spot, "SELECT * FROM floor_spots(NULL)")


async def find_on_floor(db: Connection, request_id: UUID) -> Spot | None:
    return await fetch_optional(db, Spot, "SELECT * FROM floor_spots($1)", request_id)


async def claim(db: Connection, request_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT claim_spot($1)", request_id))


async def retell(db: Connection, user_id: UUID) -> list[SpotRetelling]:
    return await fetch_all(db, SpotRetelling, "SELECT * FROM retell_spots($1)", user_id)
