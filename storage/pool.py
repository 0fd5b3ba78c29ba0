"""Connections to Postgres. asyncpg's own pool spends a proxy and a task on each use of one."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable

import asyncpg

from storage.server import Server

# Routers forget a quiet connection, and its next user would wait in vain.
MAX_IDLE = 300.0

# A place in the pool, with an open connection or without.
Place = asyncpg.Connection | None


class Pool:
    def __init__(
        self, server: Server, connect: Callable[[], Awaitable[asyncpg.Connection]], size: int
    ) -> None:
        self.server = server
        self._connect = connect
        self._free_places = size
        # The last one to be used is the next, since its caches are warm.
        self._idle: deque[tuple[asyncpg.Connection, float]] = deque()
        self._waiting: deque[asyncio.Future[Place]] = deque()
        self._is_closed = False

    async def acquire(self, timeout: float) -> asyncpg.Connection:
        """It is in a transaction if it was passed on."""
        asked_at = time.monotonic()
        if self._free_places:
            self._free_places -= 1
            connection = self._take_idle()
        else:
            connection = await self._wait(timeout)
        if connection and not connection.is_closed():
            return connection
        try:
            async with asyncio.timeout(asked_at + timeout - time.monotonic()):
                return await self._connect()
        except BaseException:
            self.release(None)
            raise

    def release(self, connection: Place) -> None:
        if connection and (
            self._is_closed or connection.is_closed() or connection.is_in_transaction()
        ):
            connection.terminate()
            connection = None
        if not self.pass_on(connection):
            self._free_places += 1
            if connection:
                self._idle.append((connection, time.monotonic()))

    def pass_on(self, connection: Place) -> bool:
        """Gives it as it is to whoever has waited longest. False if nobody waits."""
        while self._waiting:
            if not (waiter := self._waiting.popleft()).done():
                waiter.set_result(connection)
                return True
        return False

    def close(self) -> None:
        """Those in use close when they are released."""
        self._is_closed = True
        while self._idle:
            self._idle.pop()[0].terminate()

    async def _wait(self, timeout: float) -> Place:
        loop = asyncio.get_running_loop()
        waiter: asyncio.Future[Place] = loop.create_future()
        while self._waiting and self._waiting[0].done():
            self._waiting.popleft()
        self._waiting.append(waiter)
        deadline = loop.call_later(timeout, _time_out, waiter)
        try:
            return await waiter
        except asyncio.CancelledError:
            if not waiter.cancelled() and not waiter.exception():
                self.release(waiter.result())
            raise
        finally:
            deadline.cancel()

    def _take_idle(self) -> Place:
        idle, too_old = self._idle, time.monotonic() - MAX_IDLE
        while idle and idle[0][1] < too_old:
            idle.popleft()[0].terminate()
        while idle:
            if not (connection := idle.pop()[0]).is_closed():
                return connection
        return None


def _time_out(waiter: asyncio.Future[Place]) -> None:
    if not waiter.done():
        waiter.set_exception(TimeoutError())
