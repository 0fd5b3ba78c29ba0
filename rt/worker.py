"""Keeps pgqueuer running the declared jobs and schedules, through outages, until told to stop."""

import asyncio
from contextlib import suppress
from datetime import timedelta
from typing import Any

import pgqueuer
import pgqueuer.models
import structlog

from handlers.core.declare import Job, Schedule
from handlers.core.services import Services, open_services
from handlers.core.settings import Settings
from handlers.registry import JOBS, SCHEDULES
from rooms.background import in_background
from rt.attempts import attempt, job_of
from rt.signals import stop_requested

log = structlog.get_logger()

JOBS_AT_ONCE = 20
# A job whose worker has been silent for this long is taken over at another's next poll.
HEARTBEAT_TIMEOUT = timedelta(seconds=10)
POLL = timedelta(seconds=2)
# Within the 10 s that Docker leaves between SIGTERM and SIGKILL.
STOP_GRACE = 8.0
# A server that has vanished never closes its connections.
PING_EVERY, PING_TIMEOUT = 5.0, 15.0


async def work(settings: Settings) -> None:
    stop = stop_requested()
    async with open_services(settings) as services:
        log.info("working")
        await work_until(services, stop)


async def work_until(services: Services, stop: asyncio.Event) -> None:
    while not stop.is_set():
        try:
            await _run_queue(services, stop)
        except Exception as error:
            log.warning("the job queue failed; reconnecting", cause=type(error).__name__)
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), 1)


async def _run_queue(services: Services, stop: asyncio.Event) -> None:
    connection = await services.database.server.connect()
    queue = pgqueuer.PgQueuer.from_asyncpg_connection(connection)
    # Hands running jobs back to the queue.
    let_go = asyncio.Event()
    for job in JOBS.values():
        _register(queue, services, job, let_go)
    for schedule in SCHEDULES.values():
        _register_schedule(queue, services, schedule, let_go)

    def on_loss(_: object) -> None:
        # Running jobs have no heartbeat now, and are about to be someone else's.
        queue.shutdown.set()
        let_go.set()

    async def relay_stop() -> None:
        await stop.wait()
        log.info("stopping")
        queue.shutdown.set()
        await asyncio.sleep(STOP_GRACE)
        let_go.set()

    async def watch_connection() -> None:
        with suppress(Exception):
            while True:
                await asyncio.sleep(PING_EVERY)
                await asyncio.wait_for(queue.connection.execute("SELECT"), PING_TIMEOUT)
        connection.terminate()

    connection.add_termination_listener(on_loss)
    try:
        async with in_background(relay_stop(), watch_connection()):
            await queue.run(
                dequeue_timeout=POLL,
                batch_size=JOBS_AT_ONCE // 2,
                max_concurrent_tasks=JOBS_AT_ONCE,
                heartbeat_timeout=HEARTBEAT_TIMEOUT,
                shutdown_on_listener_failure=True,
                # Its statistics table would only grow.
                log_aggregation_interval=timedelta(0),
            )
    finally:
        connection.terminate()


def _register(
    queue: pgqueuer.PgQueuer, services: Services, job: Job[Any], let_go: asyncio.Event
) -> None:
    @queue.entrypoint(job.name, on_failure="hold")
    async def run(queued: pgqueuer.Job) -> None:
        await attempt(services, job, queued, let_go)


def _register_schedule(
    queue: pgqueuer.PgQueuer, services: Services, schedule: Schedule, let_go: asyncio.Event
) -> None:
    """A due schedule becomes a job, so that it is retried, taken over and kept like any other."""
    job = job_of(schedule)
    _register(queue, services, job, let_go)

    # Not clean_old: each start would then forget a run that is due.
    @queue.schedule(schedule.name, schedule.cron)
    async def enqueue(due: pgqueuer.models.Schedule) -> None:
        # On the queue's own connection, so that a busy pool cannot cost a run.
        await queue.qm.queries.enqueue(job.name, b"{}", dedupe_key=job.name, on_conflict="skip")
