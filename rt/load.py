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
# In each line, at work or waiting for their turn.
MAX_REQUESTS = 10_000
# A crowd is served a few at a time. Started all at once, all would time out together.
TURNS = 32
# A slow upload or a slow query gives up its turn, and carries on without one: soon if the node has
# time to spare, later if it is only slow because the node is busy.
TURN_LENGTH, BUSY_TURN_LENGTH = 0.25, 3.0
MAX_WAIT = 25.0
_PROBE_INTERVAL = 0.25


class Load:
    def __init__(self) -> None:
        self.draining = False
        self.waiting_bytes = 0
        self.lag = 0.0
        self.is_busy = False
        # Two lines, so that a phone with a ticket does not queue again behind those without.
        self.requests = Line(self, TURNS)
        self.new_sockets = Line(self, 2 * TURNS)

    async def watch_loop(self) -> None:
        previous = 0.0
        while True:
            began, cpu = time.monotonic(), time.thread_time()
            await asyncio.sleep(_PROBE_INTERVAL)
            lag = max(0, time.monotonic() - began - _PROBE_INTERVAL)
            self.is_busy = time.thread_time() - cpu > _PROBE_INTERVAL / 2
            metrics.LOOP_LAG.observe(lag)
            # One late timer is a pause. Two in a row are overload.
            self.lag, previous = min(lag, previous), lag


class Line:
    """Where new work waits. Calls on open sockets never do."""

    def __init__(self, load: Load, turns: int) -> None:
        self._load = load
        self._length = 0
        self._turns = asyncio.Semaphore(turns)

    def require_room(self) -> None:
        if self._load.lag > MAX_LOOP_LAG or self._length >= MAX_REQUESTS:
            raise shed("This node is overloaded.")

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        self.require_room()
        loop = asyncio.get_running_loop()
        asked_at, overdue = loop.time(), None

        def give_up() -> None:
            nonlocal overdue
            if overdue:
                overdue.cancel()
                overdue = None
                self._turns.release()

        def review() -> None:
            nonlocal overdue
            if self._load.is_busy:
                overdue = loop.call_later(BUSY_TURN_LENGTH - TURN_LENGTH, give_up)
            else:
                give_up()

        self._length += 1
        try:
            await self._turns.acquire()
            overdue = loop.call_later(TURN_LENGTH, review)
            if loop.time() - asked_at > MAX_WAIT:
                raise shed("This node is overloaded.")
            yield
        finally:
            give_up()
            self._length -= 1


def shed(cause: str) -> Refusal:
    """The waits are spread, so that those turned away together do not return together."""
    metrics.SHED.inc()
    return unavailable(cause, retry_after_ms=random.randint(1000, 5000))
