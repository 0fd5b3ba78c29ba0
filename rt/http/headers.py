"""Headers that every answer carries, and CORS."""

from aiohttp import web
from aiohttp.typedefs import Handler

from rt.http.origins import is_allowed
from rt.http.route import DISPATCHER

_ALWAYS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_EXPOSED = "Date, DPoP-Nonce, Retry-After, WWW-Authenticate"


@web.middleware
async def add_headers(request: web.Request, handler: Handler) -> web.StreamResponse:
    origin = request.headers.get("Origin")
    allowed = origin is not None and is_allowed(origin, request.app[DISPATCHER].services.settings)
    response = (
        _preflight(request) if allowed and request.method == "OPTIONS" else await handler(request)
    )
    for name, value in _ALWAYS.items():
        response.headers.setdefault(name, value)
    response.headers["Vary"] = "Origin"
    if origin and allowed:
        response.headers["Access-Control-Allow-Origin"] = origin
        response.headers["Access-Control-Allow-Credentials"] = "true"
        response.headers["Access-Control-Expose-Headers"] = _EXPOSED
    return response


def _preflight(request: web.Request) -> web.StreamResponse:
    headers = {
        "Access-Control-Allow-Methods": "GET, POST, PUT, DELETE",
        "Access-Control-Allow-Headers": request.headers.get("Access-Control-Request-Headers", ""),
        "Access-Control-Max-Age": "7200",
    }
    return web.Response(status=204, headers=headers)
