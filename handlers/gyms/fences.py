"""Geofences, off the event loop: a large one takes a while, and Shapely is slow to load."""

import asyncio
from typing import TYPE_CHECKING

from geo.lazy import Lazy
from storage.gyms.gyms import Polygon
from storage.postgres import Connection

if TYPE_CHECKING:
    from geo.fences import Fence

LOAD_SECONDS = 6


def _load() -> type["Fence"]:
    from geo.fences import Fence

    return Fence


_FENCE = Lazy("Geofences", _load)


async def checked_centre(db: Connection, polygon: Polygon) -> tuple[float, float]:
    """Refuses what is no usable fence."""
    fence = await _FENCE.get(db, LOAD_SECONDS)
    return await asyncio.to_thread(lambda: fence.checked(polygon.coordinates).centre)


async def metres_outside(db: Connection, polygon: Polygon, lat: float, lon: float) -> float:
    fence = await _FENCE.get(db, LOAD_SECONDS)
    return await asyncio.to_thread(lambda: fence(polygon.coordinates).metres_from(lat, lon))
