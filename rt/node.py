"""One node: REST and sockets on one port."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

import structlog
from aiohttp import web

from handlers.core.services import Services, open_services
from handlers.core.settings import Settings
from rooms.background import in_background
from rt.dispatch.dispatcher import Dispatcher
from rt.http.app import create_app
from rt.signals import stop_requested
from rt.socket.endpoint import SocketEndpoint
from rt.socket.sessions import Sessions
from storage.errors import StartupError

log = structlog.get_logger()

DRAIN_DEADLINE = 10.0
# Room for a gym full of phones reconnecting at once.
LISTEN_BACKLOG = 4096


@dataclass(frozen=True)
class Node:
    services: Services
    sessions: Sessions


@asynccontextmanager
async def running_node(settings: Settings) -> AsyncIterator[Node]:
    async with open_services(settings) as services:
        dispatcher = Dispatcher(services)
        sessions = Sessions(dispatcher)
        app = create_app(dispatcher)
        SocketEndpoint(sessions).add_to(app)
        # No access log: links carry their tokens in the URL.
        runner = web.AppRunner(app, access_log=None, keepalive_timeout=75, shutdown_timeout=2)
        await runner.setup()
        async with in_background(dispatcher.committer.run()), sessions.running():
            site = web.TCPSite(runner, settings.host, settings.port, backlog=LISTEN_BACKLOG)
            try:
                await site.start()
            except OSError as error:
                raise StartupError(
                    f"Cannot listen on {settings.host}:{settings.port}: {error.strerror}. "
                    "Set PORT to a free port, or check HOST."
                ) from error
            try:
                yield Node(services, sessions)
            finally:
                await site.stop()
                await sessions.drain(DRAIN_DEADLINE)
                await runner.cleanup()


async def serve(settings: Settings) -> None:
    stop = stop_requested()
    async with running_node(settings) as node:
        log.info("serving", port=settings.port, geo=node.services.nearby.backend)
        await stop.wait()
