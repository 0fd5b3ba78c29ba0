"""The API reference, made from this node's own declarations when it is first asked for."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import msgspec
from aiohttp import web

from rt.http.route import route
from rt.reference import documents, page

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
# One thread, so that a crowd of first requests builds it once, and beside the event loop.
_builder = ThreadPoolExecutor(1, "reference")


@route("GET", "/openapi.json")
async def get_openapi() -> web.Response:
    """The REST routes and the operations over HTTP, as OpenAPI 3.1."""
    return await _serve("openapi", "application/json")


@route("GET", "/asyncapi.json")
async def get_asyncapi() -> web.Response:
    """The socket's operations and events, as AsyncAPI 3.0."""
    return await _serve("asyncapi", "application/json")


@route("GET", "/docs")
async def show_reference() -> web.Response:
    """This reference as a page."""
    response = await _serve("page", "text/html")
    response.headers["Content-Security-Policy"] = _POLICY
    return response


async def _serve(name: str, media_type: str) -> web.Response:
    bodies = await asyncio.wrap_future(_builder.submit(_bodies))
    return web.Response(body=bodies[name], content_type=media_type, charset="utf-8")


@cache
def _bodies() -> dict[str, bytes]:
    built = documents.build()
    return {
        "openapi": msgspec.json.encode(built.openapi),
        "asyncapi": msgspec.json.encode(built.asyncapi),
        "page": page.render(built).encode(),
    }
