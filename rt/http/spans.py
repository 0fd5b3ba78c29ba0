"""A span for each request, named by its route. The path and the query may hold a token."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

if TYPE_CHECKING:
    from storage.tracer import Tracer


def trace_requests(tracer: "Tracer", routes: Collection[web.AbstractRoute]) -> Middleware:
    @web.middleware
    async def trace(request: web.Request, handler: Handler) -> web.StreamResponse:
        route = request.match_info.route
        if route not in routes or route.resource is None:
            return await handler(request)
        with tracer.request(route.method, route.resource.canonical) as span:
            response = await handler(request)
            span.set_attribute("http.response.status_code", response.status)
            if response.status >= 500:
                tracer.fail(span, str(response.status))
            return response

    return trace
