"""What a request under /api must pass. Sockets and health checks never come here."""

import re

from aiohttp import web

from handlers.core.limits import Limit
from handlers.core.settings import Settings
from storage.errors import Refusal

# A gym full of phones shares one address.
BY_NETWORK = Limit("requests from this network", 6000, 60)
# Counted apart, so that loading decks never uses up what signing in needs.
PICTURES_BY_NETWORK = Limit("pictures for this network", 60_000, 60)
BY_USER = Limit("requests", 1200, 60)

_VERSION = re.compile(r"\s*v?([0-9]{1,9}(?:\.[0-9]{1,9}){0,3})(?:[-+ ].*)?")


class UpgradeRequired(Refusal):
    def __init__(self, version: str) -> None:
        message = f"Update the app to version {version} or later."
        super().__init__("upgrade_required", message, "x-app-version")
        self.version = version


def require_current_app(request: web.Request, settings: Settings) -> None:
    least = settings.min_app_version
    if least and _numbers(request.headers.get("x-app-version", "")) < _numbers(least):
        raise UpgradeRequired(least)


def _numbers(version: str) -> list[int]:
    """Empty, and so lower than any version, for what is not one."""
    if not (found := _VERSION.fullmatch(version)):
        return []
    return [*map(int, found[1].split(".")), 0, 0, 0][:4]
