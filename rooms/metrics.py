"""Prometheus metrics of delivery."""

from prometheus_client import Counter, Gauge

GAPS_FILLED = Counter("spotter_gaps_filled", "Events that the bus lost and the log supplied")
BUS_DROPPED = Counter("spotter_bus_dropped", "Publishes given up because Redis was out of reach")
BUS_RECEIVED = Counter("spotter_bus_received", "Publishes that reached this node over the bus")
LOSSES = Counter("spotter_failovers_with_loss", "Failovers after which all phones had to reload")
LAST_LOSS = Gauge("spotter_last_loss_timestamp_seconds", "When the last of those was, or 0")
