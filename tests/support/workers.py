"""Workers inside the test's own process, and services with other settings."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace

from rt.worker import work_until


def with_settings(services, **settings):
    return replace(services, settings=replace(services.settings, **settings))


@asynccontextmanager
async def local_worker(services):
    """Leaving the block stops it as SIGTERM would."""
    stop = asyncio.Event()
    task = asyncio.create_task(work_until(services, stop))
    try:
        yield
    finally:
        stop.set()
        await task
