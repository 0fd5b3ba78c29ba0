"""Prometheus metrics of storage."""

from prometheus_client import Counter, Histogram

SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)

POOL_WAIT = Histogram("spotter_pool_wait_seconds", "Waiting for a connection", buckets=SECONDS)
REPLICA_READS = Counter("spotter_replica_reads", "Reads that may use the replica", ["outcome"])
# From 0, or a rate would miss the first of each.
for _outcome in ("replica", "behind", "failed"):
    REPLICA_READS.labels(_outcome)
