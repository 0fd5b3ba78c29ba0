"""Turns scanners away by the paths they try. User agents say nothing: real apps send odd ones."""

import re

from aiohttp import web

_PROBE = re.compile(
    r"/\.(?!well-known/)|/(wp-|wordpress|phpmyadmin|cgi-bin|actuator|vendor/)"
    r"|\.(php\d?|aspx?|jsp|cgi|env|ini|sql|bak|ya?ml)(/|$)",
    re.IGNORECASE,
)


def turn_away(request: web.Request) -> web.Response | None:
    """An empty 404 and a closed connection. A path that has a route is never looked at."""
    if request.match_info.http_exception is None or not _PROBE.search(request.path):
        return None
    response = web.Response(status=404)
    response.force_close()
    return response
