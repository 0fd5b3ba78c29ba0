"""Which pages may talk to this server."""

import re
from functools import cache

from aiohttp import web

from handlers.core.settings import Settings
from storage.errors import Refusal


def is_allowed(origin: str, settings: Settings) -> bool:
    return _normalise(origin) in _allowed(settings.public_base_url + settings.allowed_origins)


def require_allowed_origin(request: web.Request, settings: Settings) -> None:
    """Native clients send no Origin, or the server's own."""
    origin = request.headers.get("Origin")
    if origin and not is_allowed(origin, settings):
        raise Refusal("forbidden", "This origin is not in the server's ALLOWED_ORIGINS.", "Origin")


@cache
def _allowed(origins: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(_normalise, origins))


def _normalise(origin: str) -> str:
    # The Swift client spells its origin ws:// or wss://.
    origin = re.sub(r"^ws", "http", origin.lower().rstrip("/"))
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")
