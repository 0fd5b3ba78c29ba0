"""Finding towns through Mapbox's geocoding API, version 6."""

import re
from typing import Annotated

import msgspec
import structlog
from msgspec import Meta

from geo.place import Place
from storage.errors import Refusal
from storage.web import WebClient

log = structlog.get_logger()

ATTRIBUTION = "© Mapbox and its suppliers"
MAX_QUERY_LENGTH, MAX_QUERY_WORDS, MAX_RESULTS = 256, 20, 10
TIMEOUT = 2.0


class _Point(msgspec.Struct):
    coordinates: tuple[
        Annotated[float, Meta(ge=-180, le=180)], Annotated[float, Meta(ge=-90, le=90)]
    ]


class _Properties(msgspec.Struct):
    name: str
    place_formatted: str | None = None


class _Feature(msgspec.Struct):
    geometry: _Point
    properties: _Properties


class _Features(msgspec.Struct):
    features: list[_Feature]


def word_count(query: str) -> int:
    return len(re.findall(r"[^\W_]+", query))


async def search(
    web: WebClient, base_url: str, token: str, query: str, limit: int
) -> list[Place] | None:
    """None if Mapbox gave no usable answer."""
    parameters = {
        "q": query.replace(";", ","),  # Mapbox refuses a semicolon, even encoded.
        "access_token": token,
        "types": "place",
        "limit": limit,
        # A result is looked up to be stored by location:set, which Mapbox allows only with this.
        "permanent": "true",
    }
    url = f"{base_url.rstrip('/')}/search/geocode/v6/forward"
    try:
        reply = await web.request("Mapbox", "GET", url, params=parameters, timeout=TIMEOUT)
        if reply.status == 200:
            return [_place(f) for f in msgspec.json.decode(reply.body, type=_Features).features]
        log.warning("Mapbox refused a search", status=reply.status)
    except (Refusal, msgspec.DecodeError) as error:
        log.warning("Mapbox gave no answer", cause=type(error).__name__)
    return None


def _place(feature: _Feature) -> Place:
    lon, lat = feature.geometry.coordinates
    parts = feature.properties.name, feature.properties.place_formatted
    return Place(", ".join(filter(None, parts)), lat, lon)
