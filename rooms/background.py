"""Tasks that live as long as a block."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager

import structlog

from storage.errors import Refusal

log = structlog.get_logger()


@asynccontextmanager
async def in_background(*loops: Coroutine[object, object, None]) -> AsyncIterator[None]:
    tasks = [asyncio.create_task(loop) for loop in loops]
    for task in tasks:
        task.add_done_callback(_report)
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def every(seconds: float, step: Callable[[], Awaitable[None]]) -> None:
    """Repeats `step` for good. An outage or a fault costs one round."""
    while True:
        await asyncio.sleep(seconds)
        try:
            await step()
        except Refusal:
            pass
        except Exception:
            log.exception("periodic step failed", step=step.__qualname__)


def _report(task: asyncio.Task[None]) -> None:
    if not task.cancelled() and (error := task.exception()):
        log.critical("background task died", exc_info=error)
