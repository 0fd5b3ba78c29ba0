"""Prometheus metrics of the process. Labels come from declarations, never from clients."""

from functools import cache

from prometheus_client import Counter, Gauge, Histogram

from storage.metrics import SECONDS

SOCKETS = Gauge("spotter_sockets", "Open sockets")
ROOMS = Gauge("spotter_rooms", "Rooms that this node has a socket in")
BUS_UP = Gauge("spotter_bus_up", "1 while this node is connected to Redis")
TASKS = Gauge("spotter_tasks", "Tasks on the event loop")
JOBS = Gauge("spotter_job_backlog", "Jobs in the whole cluster", ["state"])
LOOP_LAG = Histogram("spotter_loop_lag_seconds", "How late timers fire", buckets=SECONDS)
SLOW_SOCKETS = Counter("spotter_slow_sockets_closed", "Sockets closed for falling too far behind")
SHED = Counter("spotter_requests_shed", "Requests turned away under overload")
ERRORS = Counter("spotter_operation_errors", "Refused calls", ["operation", "code"])
_LATENCY = Histogram("spotter_operation_seconds", "Serving a call", ["operation"], buckets=SECONDS)


@cache
def latency(operation: str) -> Histogram:
    return _LATENCY.labels(operation)
