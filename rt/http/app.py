"""Assembles the web application."""

import importlib
import pkgutil

from aiohttp import web

from rt.dispatch.dispatcher import Dispatcher
from rt.http import dev, routes
from rt.http.errors import answer_errors
from rt.http.headers import add_headers
from rt.http.request_ids import identify_request
from rt.http.route import DISPATCHER, ROUTES
from rt.http.spans import trace_requests
from storage import tracing

for _module in pkgutil.iter_modules(routes.__path__, f"{routes.__name__}."):
    importlib.import_module(_module.name)


def create_app(dispatcher: Dispatcher) -> web.Application:
    app = web.Application(middlewares=[identify_request, add_headers, answer_errors])
    app[DISPATCHER] = dispatcher
    for route in ROUTES:
        app.router.add_route(route.method, route.path, route.serve)
    if tracing.tracer:
        # Probes and sockets' transports are added later, and so get no spans.
        app.middlewares.insert(0, trace_requests(tracing.tracer, set(app.router.routes())))
    if dispatcher.services.settings.dev_folder:
        app.add_routes(dev.routes)
    return app
