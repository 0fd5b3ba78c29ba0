"""A node's own HTTP duties: health, readiness, metrics, and shedding load."""

import asyncio
import hmac
from ipaddress import ip_address

import prometheus_client
from aiohttp import web
from aiohttp.typedefs import Handler

from rt import metrics
from rt.http.bodies import json_response
from rt.socket.sessions import Sessions
from storage.errors import Refusal, unavailable

_PROBES = ("/health", "/ready", "/metrics")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP", "Via")


class Operating:
    def __init__(self, sessions: Sessions) -> None:
        self._sessions = sessions
        self._services = sessions.dispatcher.services
        self._load = sessions.dispatcher.load

    def add_to(self, app: web.Application) -> None:
        app.middlewares.append(self._shed_overload)
        for path, handler in zip(_PROBES, (self._health, self._ready, self._metrics), strict=True):
            app.router.add_get(path, handler)

    @web.middleware
    async def _shed_overload(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        is_socket = request.path.startswith("/socket.io")
        # A polling socket's requests are work that has been taken on already.
        if request.path in _PROBES or (is_socket and "sid" in request.query):
            return await handler(request)
        if is_socket:
            # A handshake is cheap. The socket takes its turn when it signs in.
            self._load.new_sockets.require_room()
            return await handler(request)
        async with self._load.requests.turn():
            return await handler(request)

    async def _health(self, request: web.Request) -> web.Response:
        return json_response({"status": "ok"})

    async def _ready(self, request: web.Request) -> web.Response:
        """Without Redis a node stays ready: all nodes share it, and open sockets still work."""
        if self._load.draining:
            raise unavailable("This node is shutting down.")
        database = self._services.database
        async with database.connection(timeout=2) as db:
            await database.server.check(db)
        return json_response({"status": "ok" if self._services.hub.bus.connected else "degraded"})

    async def _metrics(self, request: web.Request) -> web.Response:
        if not self._may_scrape(request):
            raise Refusal("not_found", "No route has this method and path.")
        hub = self._services.hub
        metrics.SOCKETS.set(len(self._sessions.open))
        metrics.ROOMS.set(len(hub.rooms))
        metrics.BUS_UP.set(hub.bus.connected)
        metrics.TASKS.set(len(asyncio.all_tasks()))
        await metrics.measure_database(self._services.database)
        headers = {"Content-Type": prometheus_client.CONTENT_TYPE_LATEST}
        return web.Response(body=prometheus_client.generate_latest(), headers=headers)

    def _may_scrape(self, request: web.Request) -> bool:
        if token := self._services.settings.metrics_token:
            given = request.headers.get("Authorization", "").encode(errors="replace")
            return hmac.compare_digest(given, f"Bearer {token}".encode())
        proxied = any(name in request.headers for name in _PROXY_HEADERS)
        return not proxied and bool(request.remote and ip_address(request.remote).is_loopback)
