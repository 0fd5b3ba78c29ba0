"""Publishing and subscribing on one Redis server."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any

from rooms.link import Link
from storage.redis import Address, KeyStore

# A join goes ahead after this long. The position check then covers what the bus misses.
SUBSCRIBE_TIMEOUT = 1.0


class Shard:
    def __init__(
        self, keys: KeyStore, address: Address | None, receive: Callable[[bytes], None]
    ) -> None:
        self.rooms: set[str] = set()
        # A cluster would copy a plain publish to all its nodes. A sharded one stays on one.
        self._prefix = "S" if keys.is_cluster else ""
        self._receive = receive
        self._unconfirmed: dict[str, asyncio.Event] = {}
        new_connection = partial(keys.dedicated_connection, address)
        self._publisher = Link(new_connection)
        self._subscriber = Link(new_connection, self._on_reply, self._resubscribe)

    @property
    def connected(self) -> bool:
        return self._publisher.connected and self._subscriber.connected

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._publisher.running(), self._subscriber.running():
            yield

    def publish(self, room: str, message: bytes) -> bool:
        return self._publisher.send(f"{self._prefix}PUBLISH", room, message)

    async def subscribe(self, room: str) -> None:
        if room not in self.rooms:
            self.rooms.add(room)
            if self._subscriber.send(f"{self._prefix}SUBSCRIBE", room):
                self._unconfirmed[room] = asyncio.Event()
        if confirmed := self._unconfirmed.get(room):
            with suppress(TimeoutError):
                async with asyncio.timeout(SUBSCRIBE_TIMEOUT):
                    await confirmed.wait()

    def unsubscribe(self, room: str) -> None:
        self.rooms.discard(room)
        self._confirm(room)
        self._subscriber.send(f"{self._prefix}UNSUBSCRIBE", room)

    def _resubscribe(self) -> None:
        for room in self.rooms:
            self._subscriber.send(f"{self._prefix}SUBSCRIBE", room)

    def _confirm(self, room: str) -> None:
        if confirmed := self._unconfirmed.pop(room, None):
            confirmed.set()

    def _on_reply(self, reply: Any) -> None:
        if reply[0] in (b"message", b"smessage"):
            self._receive(reply[2])
        elif reply[0] in (b"subscribe", b"ssubscribe"):
            self._confirm(reply[1].decode())
