"""Errors over HTTP: the usual error is the whole body."""

import math

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from handlers.accounts.dpop import ALGORITHMS, OAuthRefusal
from rt.dispatch.failures import as_refusal
from rt.http.bodies import json_response
from rt.http.guards import UpgradeRequired
from rt.http.route import DISPATCHER
from rt.http.scanners import turn_away
from storage.errors import Code, Refusal

STATUS: dict[Code, int] = {
    "invalid": 400,
    "unauthenticated": 401,
    "forbidden": 403,
    "not_found": 404,
    "conflict": 409,
    "expired": 410,
    "too_large": 413,
    "upgrade_required": 426,
    "rate_limited": 429,
    "internal": 500,
    "unavailable": 503,
}


@web.middleware
async def answer_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        if (turned_away := turn_away(request)) is not None:
            return turned_away
        return await handler(request)
    except (web.HTTPNotFound, web.HTTPMethodNotAllowed):
        refusal = Refusal("not_found", "No route has this method and path.")
    except web.HTTPRequestEntityTooLarge:
        refusal = Refusal("too_large", "The body is too large.")
    except (web.HTTPBadRequest, ConnectionResetError):
        refusal = Refusal("invalid", "The request is malformed or was cut off.")
    except Exception as error:
        resource = request.match_info.route.resource
        refusal = as_refusal(error, resource.canonical if resource else "request")
    return error_response(request, refusal)


def error_response(request: web.Request, refusal: Refusal) -> web.Response:
    body = msgspec.to_builtins(refusal.error)
    if isinstance(refusal, OAuthRefusal):
        body["error"] = refusal.name
    response = json_response(body, STATUS[refusal.code])
    if refusal.code == "unauthenticated":
        response.headers["WWW-Authenticate"] = _challenge(request, refusal)
    if isinstance(refusal, UpgradeRequired):
        response.headers["x-min-version"] = refusal.version
    if refusal.error.retry_after_ms:
        response.headers["Retry-After"] = str(math.ceil(refusal.error.retry_after_ms / 1000))
    return response


def _challenge(request: web.Request, refusal: Refusal) -> str:
    error = f'error="{refusal.name}", ' if isinstance(refusal, OAuthRefusal) else ""
    if request.app[DISPATCHER].services.settings.dpop_enabled:
        return f'DPoP {error}algs="{" ".join(ALGORITHMS)}"'
    # RFC 6750 wants at least one parameter.
    return f'Bearer {error}realm="spotter"'
