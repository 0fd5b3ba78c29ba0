"""How much a node has on its hands, and whether it takes on more."""

import asyncio
import random
import time

from rt import metrics
from storage.errors import Refusal, unavailable

# When every timer is this late, new work would only time out.
MAX_LOOP_LAG = 1.0
# Of calls waiting on all sockets together. Past it, each socket may have only one.
MAX_WAITING_BYTES = 256 * 1024 * 1024
MAX_REQUESTS = 5000
_PROBE_INTERVAL = 0.25


class Load:
    def __init__(self) -> None:
        self.draining = False
        self.waiting_bytes = 0
        self.requests = 0
        self._lag = 0.0

    @property
    def is_overloaded(self) -> bool:
        return self._lag > MAX_LOOP_LAG or self.requests >= MAX_REQUESTS

    async def watch_loop(self) -> None:
        previous = 0.0
        while True:
            began = time.monotonic()
            await asyncio.sleep(_PROBE_INTERVAL)
            lag = max(0, time.monotonic() - began - _PROBE_INTERVAL)
            metrics.LOOP_LAG.observe(lag)
            # One late timer is a pause. Two in a row are overload.
            self._lag, previous = min(lag, previous), lag


def shed(cause: str) -> Refusal:
    """The waits are spread, so that those turned away together do not return together."""
    metrics.SHED.inc()
    return unavailable(cause, retry_after_ms=random.randint(1000, 5000))
