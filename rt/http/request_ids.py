"""One id for a request, its log lines and the jobs that it causes."""

import re
import secrets

import structlog
from aiohttp import web
from aiohttp.typedefs import Handler

_USABLE = re.compile(r"[A-Za-z0-9._:=+/-]{1,128}")


@web.middleware
async def identify_request(request: web.Request, handler: Handler) -> web.StreamResponse:
    # A socket would inherit the id, and stamp it on everything that it ever does.
    if request.path.startswith("/socket.io"):
        return await handler(request)
    sent = request.headers.get("X-Request-Id") or request.headers.get("X-Correlation-Id", "")
    request_id = sent if _USABLE.fullmatch(sent) else secrets.token_hex(12)
    with structlog.contextvars.bound_contextvars(request_id=request_id):
        response = await handler(request)
    response.headers["X-Request-Id"] = request_id
    return response
