"""One attempt at a job, and what follows from its failure."""

import asyncio
import random
from contextlib import suppress
from datetime import timedelta
from typing import Any

import msgspec
import pgqueuer
import structlog
from pgqueuer.errors import RetryRequested

from handlers.core.declare import Job, Schedule
from handlers.core.fields import Empty
from handlers.core.services import Services
from storage import tracing
from storage.errors import Refusal
from storage.jobs import JobFailure, PassingFailure, PermanentFailure

log = structlog.get_logger()

# With these waits, a job outlasts an outage of about eight hours.
ATTEMPTS = 20
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=1), timedelta(hours=1)
# About a minute's worth, since a schedule's next run waits for this one to end.
SCHEDULE_ATTEMPTS = 7
TIME_LIMIT = timedelta(minutes=30)

_SCHEDULE = "schedule:"


def job_of(schedule: Schedule) -> Job[Empty]:
    name = _SCHEDULE + schedule.name
    return Job(name, Empty, lambda services, _: schedule.run(services), lambda _: SCHEDULE_ATTEMPTS)


async def attempt(
    services: Services, job: Job[Any], queued: pgqueuer.Job, let_go: asyncio.Event
) -> None:
    """pgqueuer stores what this raises, with its causes. So nothing from the job is passed on."""
    if not (tracer := tracing.tracer):
        return await _attempt(services, job, queued, let_go)
    cause = str((queued.headers or {}).get("traceparent", ""))
    with tracer.job(job.name, queued.id, queued.attempts + 1, cause) as span:
        try:
            return await _attempt(services, job, queued, let_go)
        except (RetryRequested, JobFailure) as failure:
            tracer.fail(span, "retried" if isinstance(failure, RetryRequested) else "failed")
            raise


async def _attempt(
    services: Services, job: Job[Any], queued: pgqueuer.Job, let_go: asyncio.Event
) -> None:
    number = queued.attempts + 1
    structlog.contextvars.bind_contextvars(job=job.name, job_id=queued.id, attempt=number)
    if request_id := (queued.headers or {}).get("request_id"):
        structlog.contextvars.bind_contextvars(request_id=request_id)

    failure: JobFailure | None
    if (queued.headers or {}).get("taken_over"):
        # It may be what killed the worker. The wait also parts it from the jobs that died with it.
        failure = PassingFailure("Its worker died.")
    else:
        failure = await _supervise(services, job, queued.payload or b"{}", let_go)
    if failure is None:
        if not job.name.startswith(_SCHEDULE):
            log.info("job done")
        return

    most = job.attempts(services.settings) if job.attempts else ATTEMPTS
    if isinstance(failure, PassingFailure) and number < most:
        wait = failure.wait + backoff(number)
        log.warning("job will be retried", cause=str(failure), wait_s=round(wait.total_seconds()))
        raise RetryRequested(wait, str(failure))
    log.error("job failed, and is kept: see `spotter admin jobs`", cause=str(failure))
    raise JobFailure(str(failure))


def backoff(failures: int) -> timedelta:
    """Spread out, so that jobs which failed together do not come back together."""
    factor = min(2 ** (failures - 1), LONGEST_WAIT / FIRST_WAIT)
    return FIRST_WAIT * float(factor) * random.uniform(0.75, 1.25)


async def _supervise(
    services: Services, job: Job[Any], payload: bytes, let_go: asyncio.Event
) -> JobFailure | None:
    running = asyncio.create_task(_run(services, job, payload))
    released = asyncio.create_task(let_go.wait())
    timed_out = False
    # pgqueuer cancels jobs when its scheduler fails, and deletes those that let the cancel through.
    with suppress(asyncio.CancelledError):
        ended, _ = await asyncio.wait(
            (running, released), timeout=TIME_LIMIT.total_seconds(), return_when="FIRST_COMPLETED"
        )
        timed_out = not ended
    released.cancel()
    was_cut_short = running.cancel()
    await asyncio.wait([running])
    if running.cancelled() and was_cut_short and not timed_out:
        log.info("job handed back")
        raise RetryRequested(reason="The worker let go of it.")
    return PassingFailure("It ran out of time.") if running.cancelled() else running.result()


async def _run(services: Services, job: Job[Any], payload: bytes) -> JobFailure | None:
    try:
        decoded = msgspec.json.decode(payload, type=job.payload)
    except msgspec.DecodeError:
        return PermanentFailure("Its payload cannot be read.")
    try:
        await job.run(services, decoded)
    except JobFailure as failure:
        return failure
    except Refusal as refusal:
        if not refusal.error.retryable:
            return PermanentFailure(f"It was refused as {refusal.code}.")
        # An outage's message is ours alone, where other refusals may quote a user.
        cause = str(refusal) if refusal.code == "unavailable" else "It met a rate limit."
        return PassingFailure(cause, timedelta(milliseconds=refusal.error.retry_after_ms or 0))
    except Exception as error:
        log.exception("job raised an error")
        return PassingFailure(f"It raised {type(error).__name__}.")
    return None
