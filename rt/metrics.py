"""Prometheus metrics of the process."""

from prometheus_client import Counter

SLOW_SOCKETS = Counter("spotter_slow_sockets_closed", "Sockets closed for falling too far behind")
