"""One pipelined Redis connection that notices silence and reconnects by itself."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

import hiredis
import structlog
from redis.asyncio.connection import AbstractConnection

from rooms.background import in_background
from storage.redis import OUTAGES, TIMEOUT

log = structlog.get_logger()

# A cut network raises nothing, so only an unanswered ping reveals it.
PING_INTERVAL = 2.0
RECONNECT_PAUSE = 0.25
MAX_UNSENT_BYTES = 32 * 1024 * 1024


class Link:
    def __init__(
        self,
        new_connection: Callable[[], AbstractConnection],
        on_reply: Callable[[Any], None] = lambda reply: None,
        on_connect: Callable[[], None] = lambda: None,
    ) -> None:
        self.connected = False
        self._new_connection = new_connection
        self._on_reply = on_reply
        self._on_connect = on_connect
        self._unsent = bytearray()
        self._has_unsent = asyncio.Event()
        self._attempted = asyncio.Event()
        self._heard = False

    def send(self, *command: str | bytes) -> bool:
        """What one turn of the loop sends leaves in one write. False if it was dropped."""
        if not self.connected or len(self._unsent) > MAX_UNSENT_BYTES:
            return False
        self._unsent += hiredis.pack_command(command)  # type: ignore[arg-type]
        self._has_unsent.set()
        return True

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Enters once the first attempt to connect has ended, either way."""
        async with in_background(self._keep_connected()):
            await self._attempted.wait()
            yield
            await asyncio.sleep(0)  # Lets the last commands leave.

    async def _keep_connected(self) -> None:
        while True:
            connection = self._new_connection()
            try:
                await self._serve(connection)
            except* OUTAGES as errors:
                if self.connected:
                    log.warning("bus connection lost", cause=type(errors.exceptions[0]).__name__)
            except* Exception:
                log.exception("bus connection failed")
            finally:
                self.connected = False
                self._attempted.set()
                self._unsent.clear()
                await connection.disconnect(nowait=True)
            await asyncio.sleep(RECONNECT_PAUSE)

    async def _serve(self, connection: AbstractConnection) -> None:
        await asyncio.wait_for(connection.connect(), TIMEOUT)  # type: ignore[no-untyped-call]
        self.connected = True
        self._attempted.set()
        self._on_connect()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._read(connection))
            tasks.create_task(self._write(connection))
            tasks.create_task(self._watch())

    async def _read(self, connection: AbstractConnection) -> None:
        while True:
            reply = await connection.read_response()
            self._heard = True
            self._on_reply(reply)

    async def _write(self, connection: AbstractConnection) -> None:
        while await self._has_unsent.wait():
            self._has_unsent.clear()
            unsent = bytes(self._unsent)
            self._unsent.clear()
            await connection.send_packed_command(unsent, check_health=False)

    async def _watch(self) -> None:
        while True:
            self._heard = False
            self.send("PING")
            # Two sleeps, so that a pause of our own loop is not taken for Redis's silence.
            await asyncio.sleep(PING_INTERVAL / 2)
            await asyncio.sleep(PING_INTERVAL / 2)
            if not self._heard:
                raise TimeoutError
