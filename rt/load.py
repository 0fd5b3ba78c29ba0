"""How much a node has on its hands, and whether it takes on more."""

import asyncio
import random
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from rt import metrics
from storage.errors import Refusal, unavailable

# When every timer is this late, new work would only time out.
MAX_LOOP_LAG = 1.0
# Of calls waiting on all sockets together. Past it, each socket may have only one.
MAX_WAITING_BYTES = 256 * 1024 * 1024
# Requests and sign-ins, at work or waiting for their turn.
MAX_REQUESTS = 10_000
# A crowd is served a few at a time. Started all at once, all would time out together.
TURNS = 32
# A slow upload or a slow query gives up its turn after this long, and carries on without one.
TURN_LENGTH = 0.25
MAX_WAIT = 15.0
_PROBE_INTERVAL = 0.25


class Load:
    def __init__(self) -> None:
        self.draining = False
        self.waiting_bytes = 0
        self._requests = 0
        self._lag = 0.0
        self._turns = asyncio.Semaphore(TURNS)

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """For new work. Calls on open sockets never wait here."""
        if self._lag > MAX_LOOP_LAG or self._requests >= MAX_REQUESTS:
            raise shed("This node is overloaded.")
        loop = asyncio.get_running_loop()
        asked_at = loop.time()
        self._requests += 1
        try:
            await self._turns.acquire()
            is_ours = True

            def give_up() -> None:
                nonlocal is_ours
                if is_ours:
                    is_ours = False
                    self._turns.release()

            overdue = loop.call_later(TURN_LENGTH, give_up)
            try:
                if loop.time() - asked_at > MAX_WAIT:
                    raise shed("This node is overloaded.")
                yield
            finally:
                overdue.cancel()
                give_up()
        finally:
            self._requests -= 1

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
