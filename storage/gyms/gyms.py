"""A tenant's gyms."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class Polygon(Record):
    """GeoJSON: the outline and then any holes, as [longitude, latitude] positions."""

    type: Literal["Polygon"]
    coordinates: list[list[list[float]]]


class GymSummary(Record):
    id: UUID
    room: str
    name: str
    address: str | None
    lat: float
    lon: float
    created_at: datetime


class Gym(GymSummary):
    fence: Polygon


class NearbyGym(GymSummary):
    distance_km: float


_SUMMARY = "id, 'gym:' || id AS room, name, address, lat, lon, created_at"


async def get(db: Connection, gym_id: UUID) -> Gym:
    sql = f"SELECT {_SUMMARY}, fence FROM gyms WHERE id = $1"
    if gym := await fetch_optional(db, Gym, sql, gym_id):
        return gym
    raise Refusal("not_found", "No such gym.", "gymId")


async def save(
    db: Connection,
    gym_id: UUID,
    name: str,
    address: str | None,
    fence: Polygon,
    centre: tuple[float, float],
) -> None:
    """Changes nothing if another tenant has this id."""
    await db.execute(
        """
        WITH changed AS (
            UPDATE gyms SET name = $2, address = $3, fence = $4, lat = $5, lon = $6 WHERE id = $1
        )
        INSERT INTO gyms (id, tenant_id, name, address, fence, lat, lon)
        VALUES ($1, caller_tenant(), $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING
        """,
        gym_id,
        name,
        address,
        fence,
        *centre,
    )


async def delete(db: Connection, gym_id: UUID) -> None:
    await db.execute("DELETE FROM gyms WHERE id = $1", gym_id)


async def count(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM gyms WHERE tenant_id = caller_tenant()"))


async def page(db: Connection, after: tuple[datetime, UUID] | None, limit: int) -> list[GymSummary]:
    return await fetch_all(
        db,
        GymSummary,
        f"""
        SELECT {_SUMMARY} FROM gyms
        WHERE tenant_id = caller_tenant()
            AND (created_at, id) > (coalesce($1::timestamptz, '-infinity'), $2)
        ORDER BY created_at, id LIMIT $3
        """,
        *(after or (None, UUID(int=0))),
        limit,
    )


async def nearby(
    db: Connection, lat: float, lon: float, max_distance_km: float, limit: int, slack_km: float
) -> list[GymSummary]:
    """All that could be among the nearest to some point within `slack_km` of this one."""
    # A tenant's gyms are few enough for a band of latitude, and plain comparisons may use an
    # index under row-level security. A degree of latitude is never under 111 km.
    reach_km = max_distance_km + slack_km
    return await fetch_all(
        db,
        GymSummary,
        f"""
        WITH within AS (
            SELECT {_SUMMARY}, km FROM gyms, LATERAL (
                SELECT 2 * 6371.0088 * asin(least(1, sqrt(
                    sind((lat - $1) / 2) ^ 2 + cosd(lat) * cosd($1) * sind((lon - $2) / 2) ^ 2
                ))) AS km
            ) away
            WHERE tenant_id = caller_tenant() AND lat BETWEEN $4 AND $5 AND km <= $3
        )
        SELECT * FROM within
        WHERE km <= (SELECT max(km) + $7 FROM (SELECT km FROM within ORDER BY km LIMIT $6) nearest)
        """,
        *(lat, lon, reach_km, lat - reach_km / 111, lat + reach_km / 111, limit, 2 * slack_km),
    )
