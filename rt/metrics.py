"""Prometheus metrics of the process. Labels come from declarations, never from clients."""

from functools import cache

from prometheus_client import Counter, Gauge, Histogram

from storage import backlog
from storage.errors import Refusal
from storage.metrics import SECONDS
from storage.postgres import Database

SOCKETS = Gauge("spotter_sockets", "Open sockets")
ROOMS = Gauge("spotter_rooms", "Rooms that this node has a socket in")
BUS_UP = Gauge("spotter_bus_up", "1 while this node is connected to Redis")
DATABASE_UP = Gauge("spotter_database_up", "1 while this node reaches a Postgres that takes writes")
TASKS = Gauge("spotter_tasks", "Tasks on the event loop")
JOBS = Gauge("spotter_job_backlog", "Jobs in the whole cluster", ["state"])
JOB_WAIT = Gauge("spotter_job_wait_seconds", "How long the oldest due job has waited")
WORKER_SILENCE = Gauge("spotter_worker_silence_seconds", "Since any worker last ran a schedule")
LOOP_LAG = Histogram("spotter_loop_lag_seconds", "How late timers fire", buckets=SECONDS)
SLOW_SOCKETS = Counter("spotter_slow_sockets_closed", "Sockets closed for falling too far behind")
SHED = Counter("spotter_requests_shed", "Requests turned away under overload")
UNEXPECTED = Counter("spotter_unexpected_errors", "Faults that were answered with `internal`")
ERRORS = Counter("spotter_operation_errors", "Refused calls", ["operation", "code"])
_LATENCY = Histogram("spotter_operation_seconds", "Serving a call", ["operation"], buckets=SECONDS)


@cache
def latency(operation: str) -> Histogram:
    return _LATENCY.labels(operation)


async def measure_database(database: Database) -> None:
    """Workers serve no metrics, so each node reports on them from the queue."""
    try:
        async with database.connection(timeout=2) as db:
            jobs = await backlog.measure(db)
    except Refusal:
        DATABASE_UP.set(0)
        return
    DATABASE_UP.set(jobs.is_writable)
    JOBS.labels("due").set(jobs.due)
    JOBS.labels("failed").set(jobs.failed)
    JOB_WAIT.set(jobs.longest_wait)
    WORKER_SILENCE.set(jobs.worker_silence)
