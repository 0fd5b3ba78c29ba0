"""Runs the declared jobs on pgqueuer."""

import asyncio
from datetime import timedelta
from typing import Any

import msgspec
import pgqueuer
import pgqueuer.models
import structlog

from handlers.core.declare import Job, Schedule
from handlers.core.services import Services, open_services
from handlers.core.settings import Settings
from handlers.registry import JOBS, SCHEDULES
from rooms.background import in_background
from rt.signals import stop_requested
from storage.postgres import connect

log = structlog.get_logger()

ATTEMPTS = 10


async def work(settings: Settings) -> None:
    stop = stop_requested()
    async with open_services(settings) as services:
        log.info("working")
        while not stop.is_set():
            try:
                await _run_queue(services, stop)
            except Exception as error:
                log.warning("the job queue failed; reconnecting", cause=type(error).__name__)
                await asyncio.sleep(1)


async def _run_queue(services: Services, stop: asyncio.Event) -> None:
    connection = await connect(services.settings.database_url)
    queue = pgqueuer.PgQueuer.from_asyncpg_connection(connection)
    for job in JOBS.values():
        _register(queue, services, job)
    for schedule in SCHEDULES.values():
        _register_schedule(queue, services, schedule)

    async def relay_stop() -> None:
        await stop.wait()
        queue.shutdown.set()

    try:
        async with in_background(relay_stop()):
            await queue.run(dequeue_timeout=timedelta(seconds=5), shutdown_on_listener_failure=True)
    finally:
        connection.terminate()


def _register(queue: pgqueuer.PgQueuer, services: Services, job: Job[Any]) -> None:
    @queue.entrypoint(
        job.name,
        on_failure="hold",
        executor_factory=lambda parameters: pgqueuer.DatabaseRetryEntrypointExecutor(
            parameters, max_attempts=ATTEMPTS
        ),
    )
    async def run(queued: pgqueuer.Job) -> None:
        await job.run(services, msgspec.json.decode(queued.payload or b"{}", type=job.payload))


def _register_schedule(queue: pgqueuer.PgQueuer, services: Services, schedule: Schedule) -> None:
    @queue.schedule(schedule.name, schedule.cron, clean_old=True)
    async def run(due: pgqueuer.models.Schedule) -> None:
        await schedule.run(services)
