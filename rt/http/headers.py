"""Headers that every answer carries, and CORS."""

from aiohttp import web
from aiohttp.typedefs import Handler

from rt.http.origins import is_allowed
from rt.http.route import DISPATCHER

_ALWAYS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "X-Frame-Options": "DENY",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
}
_EXPOSED = "Date, DPoP-Nonce, Retry-After, WWW-Authenticate, X-Cache, X-Min-Version, X-Request-Id"


@web.middleware
async def add_headers(request: web.Request, handler: Handler) -> web.StreamResponse:
    origin, settings = request.headers.get("Origin"), request.app[DISPATCHER].services.settings
    allowed = origin is not None and is_allowed(origin, settings)
    response = (
        _preflight(request) if allowed and request.method == "OPTIONS" else await handler(request)
    )
    if response.prepared:  # A WebSocket's handshake has left already.
        return response
    if settings.base_url.startswith("https:"):
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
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
