"""Finding a town by its name, for those who would rather not use GPS."""

import asyncio
from typing import Annotated

from msgspec import Meta

from geo import geonames, mapbox
from geo.lazy import Lazy
from geo.place import Place
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import ONE_LINE, Payload
from handlers.core.limits import Limit
from storage.errors import Refusal
from storage.records import Record

SEARCHES = Limit("place searches", 30, 60)
# Mapbox bills each request, so beyond this the offline data answers.
MAPBOX_SEARCHES = Limit("Mapbox searches", 100, 24 * 3600)

MAP = Lazy("Place names", geonames.Map)
GAZETTEER = Lazy("Place names", geonames.Gazetteer)
# An operation holds a database connection, so a slow Mapbox must not be able to take them all.
_mapbox_slots = asyncio.Semaphore(3)


class SearchPlaces(Payload):
    query: Annotated[str, Meta(max_length=mapbox.MAX_QUERY_LENGTH), ONE_LINE]
    limit: Annotated[int, Meta(ge=1, le=mapbox.MAX_RESULTS)] = 5

    def __post_init__(self) -> None:
        if not 1 <= mapbox.word_count(self.query) <= mapbox.MAX_QUERY_WORDS:
            message = f"query must have from 1 to {mapbox.MAX_QUERY_WORDS} words."
            raise Refusal("invalid", message, "query")


class Places(Record):
    places: list[Place]
    # To be shown with them.
    attribution: str


@read("place:search")
async def search_places(call: Call, request: SearchPlaces) -> Places:
    """Towns of this name, likeliest first. Pass one to location:set."""
    await SEARCHES.spend(call.services, call.user_id)
    if (found := await _ask_mapbox(call, request)) is not None:
        return Places(found, mapbox.ATTRIBUTION)
    gazetteer = await GAZETTEER.get(call.db, seconds=6)
    found = await asyncio.to_thread(gazetteer.search, request.query, request.limit)
    return Places(found, geonames.ATTRIBUTION)


async def _ask_mapbox(call: Call, request: SearchPlaces) -> list[Place] | None:
    url, token = call.settings.mapbox_url, call.settings.mapbox_token
    if not token or _mapbox_slots.locked():
        return None
    async with _mapbox_slots:
        try:
            await MAPBOX_SEARCHES.spend(call.services, call.user_id)
        except Refusal:
            return None
        return await mapbox.search(call.services.web, url, token, request.query, request.limit)
