"""Redis pub/sub with a channel for each room, so a node hears only its own sockets' rooms."""

import asyncio
import os
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any

import msgspec
import structlog

from rooms import metrics
from rooms.link import Link
from rooms.messages import Message
from storage.redis import KeyStore

log = structlog.get_logger()

# A join goes ahead after this long. The position check then covers what the bus misses.
SUBSCRIBE_TIMEOUT = 1.0

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[Message]).decode


class Bus:
    """Promises nothing: a publish can be lost, late or out of order."""

    def __init__(self, keys: KeyStore, receive: Callable[[Sequence[Message]], None]) -> None:
        self._receive = receive
        # Marks this node's publishes, which it has already delivered itself.
        self._origin = os.urandom(8)
        self._rooms: set[str] = set()
        self._unconfirmed: dict[str, asyncio.Event] = {}
        self._publisher = Link(keys.dedicated_connection)
        self._subscriber = Link(keys.dedicated_connection, self._on_reply, self._resubscribe)

    @property
    def connected(self) -> bool:
        return self._publisher.connected and self._subscriber.connected

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._publisher.running(), self._subscriber.running():
            yield

    def publish(self, messages: Iterable[Message]) -> None:
        by_room: dict[str, list[Message]] = {}
        for message in messages:
            by_room.setdefault(message.room, []).append(message)
        for room, batch in by_room.items():
            if not self._publisher.send("PUBLISH", room, self._origin + _encode(batch)):
                metrics.BUS_DROPPED.inc()

    async def subscribe(self, room: str) -> None:
        if room not in self._rooms:
            self._rooms.add(room)
            if self._subscriber.send("SUBSCRIBE", room):
                self._unconfirmed[room] = asyncio.Event()
        if confirmed := self._unconfirmed.get(room):
            with suppress(TimeoutError):
                async with asyncio.timeout(SUBSCRIBE_TIMEOUT):
                    await confirmed.wait()

    def unsubscribe(self, room: str) -> None:
        self._rooms.discard(room)
        self._confirm(room)
        self._subscriber.send("UNSUBSCRIBE", room)

    def _resubscribe(self) -> None:
        for room in self._rooms:
            self._subscriber.send("SUBSCRIBE", room)

    def _confirm(self, room: str) -> None:
        if confirmed := self._unconfirmed.pop(room, None):
            confirmed.set()

    def _on_reply(self, reply: Any) -> None:
        if reply[0] == b"subscribe":
            self._confirm(reply[1].decode())
        elif reply[0] == b"message" and not reply[2].startswith(self._origin):
            try:
                messages = _decode(reply[2][len(self._origin) :])
            except msgspec.DecodeError:
                log.warning("unreadable bus message", room=reply[1].decode())
            else:
                self._receive(messages)
