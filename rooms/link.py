"""One pipelined Redis connection that notices silence and reconnects by itself."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

import hiredis
import structlog
from redis.asyncio.connection import AbstractConnection
from redis.exceptions import ReadOnlyError, ResponseError

from rooms.background import in_background
from storage.redis import OUTAGES, TIMEOUT, transport_of

log = structlog.get_logger()

# A cut network raises nothing, so only an unanswered ping reveals it.
PING_INTERVAL = 2.0
RECONNECT_PAUSE = 0.25
MAX_UNSENT_BYTES = 32 * 1024 * 1024

Probe = tuple[str, ...]
PING: Probe = ("PING",)
# Changes nothing, but a replica refuses it.
WRITE: Probe = ("DEL", "spotter:probe")


class Abandoned(Exception):
    pass


class Link(asyncio.Protocol):
    """redis-py connects and signs in. Its reader costs more than a delivery, so we do the rest."""

    def __init__(
        self,
        new_connection: Callable[[], AbstractConnection],
        on_reply: Callable[[Any], None] = lambda reply: None,
        on_connect: Callable[[], None] = lambda: None,
        on_loss: Callable[[Exception], None] = lambda error: None,
        *,
        greeting: Probe = PING,
        ping: Probe = PING,
    ) -> None:
        """It stays only with a server that answers `greeting`, and then each `ping`."""
        self._on_loss = on_loss
        self._greeting, self._ping = greeting, ping
        self._new_connection = new_connection
        self._on_reply = on_reply
        self._on_connect = on_connect
        self._transport: asyncio.Transport | None = None
        self._unsent: list[bytes] = []
        self._attempted = asyncio.Event()
        self._heard = False

    @property
    def connected(self) -> bool:
        return self._transport is not None

    def send(self, *command: str | bytes) -> bool:
        """What one turn of the loop sends leaves in one write. False if it was dropped."""
        if not self._unsent:
            if not self._transport or self._transport.get_write_buffer_size() > MAX_UNSENT_BYTES:
                return False
            self._loop.call_soon(self._flush)
        self._unsent.append(hiredis.pack_command(command))  # type: ignore[arg-type]
        return True

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Enters once the first attempt to connect has ended, either way."""
        async with in_background(self._keep_connected()):
            await self._attempted.wait()
            yield
            await asyncio.sleep(0)  # Lets the last commands leave.

    def reconnect(self) -> None:
        if self.connected:
            self.connection_lost(Abandoned())

    def data_received(self, data: bytes) -> None:
        self._heard = True
        try:
            self._reader.feed(data)
            while (reply := self._reader.gets()) is not False:
                if isinstance(reply, hiredis.ReplyError):
                    is_replica = str(reply).startswith("READONLY")
                    raise (ReadOnlyError if is_replica else ResponseError)(str(reply))
                self._on_reply(reply)
        except Exception as error:
            self.connection_lost(error)

    def connection_lost(self, exc: Exception | None) -> None:
        if not self._lost.done():
            self._lost.set_result(exc or ConnectionResetError())

    def _flush(self) -> None:
        unsent, self._unsent = self._unsent, []
        if self._transport and not self._transport.is_closing():
            self._transport.write(b"".join(unsent))

    async def _keep_connected(self) -> None:
        self._loop = asyncio.get_running_loop()
        while True:
            connection = self._new_connection()
            try:
                await self._serve(connection)
            except Abandoned:
                pass
            except OUTAGES as error:
                self._on_loss(error)
            except Exception:
                log.exception("bus connection failed")
            finally:
                if self._transport:
                    self._transport.abort()
                self._transport, self._unsent = None, []
                self._attempted.set()
                await connection.disconnect(nowait=True)
            await asyncio.sleep(RECONNECT_PAUSE)

    async def _serve(self, connection: AbstractConnection) -> None:
        async with asyncio.timeout(TIMEOUT):
            await connection.connect()  # type: ignore[no-untyped-call]
            await connection.send_command(*self._greeting)
            await connection.read_response()
        self._reader = hiredis.Reader()
        self._lost: asyncio.Future[Exception] = self._loop.create_future()
        self._transport = transport_of(connection)
        self._transport.set_protocol(self)
        self._attempted.set()
        self._on_connect()
        while True:
            self._heard = False
            self.send(*self._ping)
            # Two waits, so that a pause of our own loop is not taken for Redis's silence.
            for _ in range(2):
                await asyncio.wait([self._lost], timeout=PING_INTERVAL / 2)
                if self._lost.done():
                    raise self._lost.result()
            if not self._heard:
                raise TimeoutError
