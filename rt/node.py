"""One node: REST and sockets on one port."""

import asyncio
import gc
import resource
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass

import structlog
from aiohttp import web

from handlers.core.services import Services, open_services
from handlers.core.settings import Settings
from handlers.pictures.files import look_at_folder
from handlers.registry import NODE_TASKS
from rooms.background import in_background
from rt.dispatch.dispatcher import Dispatcher
from rt.http.app import create_app
from rt.operating import Operating
from rt.signals import stop_requested
from rt.socket.draining import drain
from rt.socket.endpoint import SocketEndpoint
from rt.socket.sessions import Sessions
from storage.errors import StartupError

log = structlog.get_logger()

# Room for a gym full of phones reconnecting at once.
LISTEN_BACKLOG = 4096


@dataclass(frozen=True)
class Node:
    services: Services
    sessions: Sessions


@asynccontextmanager
async def running_node(settings: Settings) -> AsyncIterator[Node]:
    async with AsyncExitStack() as stack:
        services = await stack.enter_async_context(open_services(settings))
        look_at_folder(services)
        dispatcher = await stack.enter_async_context(Dispatcher(services).running())
        sessions = Sessions(dispatcher)
        await stack.enter_async_context(sessions.running())
        await stack.enter_async_context(in_background(*(run(services) for run in NODE_TASKS)))

        app = create_app(dispatcher)
        SocketEndpoint(sessions).add_to(app)
        Operating(sessions).add_to(app)
        # No access log: links carry their tokens in the URL.
        runner = web.AppRunner(app, access_log=None, keepalive_timeout=75, shutdown_timeout=2)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        await _listen(runner, settings)
        stack.push_async_callback(_hand_over, sessions, settings)
        yield Node(services, sessions)


async def _listen(runner: web.AppRunner, settings: Settings) -> None:
    try:
        await web.TCPSite(runner, settings.host, settings.port, backlog=LISTEN_BACKLOG).start()
    except OSError as error:
        raise StartupError(
            f"Cannot listen on {settings.host}:{settings.port}: {error.strerror}. "
            "Set PORT to a free port, or check HOST."
        ) from error


async def _hand_over(sessions: Sessions, settings: Settings) -> None:
    sessions.dispatcher.load.draining = True
    if settings.shutdown_notice:
        await asyncio.sleep(settings.shutdown_notice.total_seconds())
    await drain(sessions, settings.shutdown_timeout.total_seconds())


async def serve(settings: Settings) -> None:
    stop = stop_requested()
    _allow_many_files()
    async with running_node(settings) as node:
        log.info("serving", port=settings.port, geo=node.services.nearby.backend)
        _calm_the_collector()
        await stop.wait()


def _allow_many_files() -> None:
    """Each socket is a file, and the usual soft limit is 1,024."""
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))


def _calm_the_collector() -> None:
    """Calls make few cycles, and each full collection walks every socket while all of them wait."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
