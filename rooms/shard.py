"""Publishing and subscribing on one Redis server."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any

from rooms.link import PING, WRITE, Link
from storage.redis import Address, KeyStore
from storage.redis_url import explain

# A join goes ahead after this long. The position check then covers what the bus misses.
SUBSCRIBE_TIMEOUT = 1.0


class Shard:
    def __init__(
        self, keys: KeyStore, address: Address | None, receive: Callable[[bytes], None]
    ) -> None:
        self.channels: set[str] = set()
        # A cluster would copy a plain publish to all its nodes. A sharded one stays on one.
        self._prefix = "S" if keys.is_cluster else ""
        self._receive = receive
        self._unconfirmed: dict[str, asyncio.Event] = {}
        new_connection = partial(keys.dedicated_connection, address)
        self._trouble = keys.trouble
        # A replica would take publishes, and keep them to itself. A cluster names its primaries.
        probe = PING if keys.is_cluster else WRITE
        self._publisher = Link(
            new_connection, on_loss=self._on_publisher_lost, greeting=probe, ping=probe
        )
        self._subscriber = Link(
            new_connection, self._on_reply, self._resubscribe, self._report, greeting=probe
        )

    @property
    def connected(self) -> bool:
        return self._publisher.connected and self._subscriber.connected

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._publisher.running(), self._subscriber.running():
            yield

    def publish(self, channel: str, message: bytes) -> bool:
        return self._publisher.send(f"{self._prefix}PUBLISH", channel, message)

    def subscribe(self, channel: str) -> None:
        if channel not in self.channels:
            self.channels.add(channel)
            if self._subscriber.send(f"{self._prefix}SUBSCRIBE", channel):
                self._unconfirmed[channel] = asyncio.Event()

    async def confirmation(self, channel: str) -> None:
        if confirmed := self._unconfirmed.get(channel):
            with suppress(TimeoutError):
                async with asyncio.timeout(SUBSCRIBE_TIMEOUT):
                    await confirmed.wait()

    def unsubscribe(self, channel: str) -> None:
        self.channels.discard(channel)
        self._confirm(channel)
        self._subscriber.send(f"{self._prefix}UNSUBSCRIBE", channel)

    def _report(self, error: Exception) -> None:
        self._trouble.note(explain(error))

    def _on_publisher_lost(self, error: Exception) -> None:
        self._report(error)
        # A subscriber may only ping, so it cannot tell that its server has become a replica.
        self._subscriber.reconnect()

    def _resubscribe(self) -> None:
        for channel in self.channels:
            self._subscriber.send(f"{self._prefix}SUBSCRIBE", channel)

    def _confirm(self, channel: str) -> None:
        if confirmed := self._unconfirmed.pop(channel, None):
            confirmed.set()

    def _on_reply(self, reply: Any) -> None:
        if reply[0] in (b"message", b"smessage"):
            self._receive(reply[2])
        elif reply[0] in (b"subscribe", b"ssubscribe"):
            self._confirm(reply[1].decode())
