"""Redis pub/sub with a channel for each room, so a node hears only its own sockets' rooms.

All of a Redis server's databases share its channels, so each has its deployment's name in it. Nodes
of format 1 use the room's bare name, and that is used too for as long as one of them runs.
"""

import asyncio
import os
from bisect import bisect_right
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager

import msgspec
import structlog
from redis.crc import key_slot

from rooms import metrics
from rooms.background import every, in_background
from rooms.messages import Message
from rooms.shard import Shard
from storage.deployment import Identity
from storage.errors import Refusal
from storage.redis import KeyStore, SlotRange

log = structlog.get_logger()

# How soon a cluster's failover is followed.
TOPOLOGY_INTERVAL = 1.0
# In place of a node's own mark, on what it repeats for nodes of format 1.
REPEATED = b"repeated"

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[Message]).decode


class Bus:
    """Promises nothing: a publish can be lost, late or out of order."""

    def __init__(self, keys: KeyStore, receive: Callable[[Sequence[Message]], None]) -> None:
        self._keys = keys
        self._receive = receive
        # Marks this node's publishes, which it has already delivered itself.
        self._origin = os.urandom(8)
        self._rooms: set[str] = set()
        self._layout: list[SlotRange] = []
        self._first_slots = [0]
        # One for each range of slots. On a cluster, this one only holds rooms until they are known.
        self._shards = [Shard(keys, None, self._on_message)]
        self._connections = AsyncExitStack()

    @property
    def connected(self) -> bool:
        return all(shard.connected for shard in self._shards)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._connections:
            if not self._keys.is_cluster:
                await self._connections.enter_async_context(self._shards[0].running())
                yield
                return
            try:
                await self._follow_cluster()
            except Refusal:
                log.warning("the Redis cluster is out of reach")
            async with in_background(every(TOPOLOGY_INTERVAL, self._follow_cluster)):
                yield

    def publish(self, messages: Iterable[Message]) -> None:
        by_room: dict[str, list[Message]] = {}
        for message in messages:
            by_room.setdefault(message.room, []).append(message)
        for room, batch in by_room.items():
            encoded, shard = _encode(batch), self._shard(room)
            own, *bare = self._channels(room)
            if not shard.publish(own, self._origin + encoded):
                metrics.BUS_DROPPED.inc()
            elif bare:
                shard.publish(room, REPEATED + encoded)

    async def subscribe(self, room: str) -> None:
        self._rooms.add(room)
        shard, channels = self._shard(room), self._channels(room)
        for channel in channels:
            shard.subscribe(channel)
        await shard.confirmation(channels[-1])

    def unsubscribe(self, room: str) -> None:
        self._rooms.discard(room)
        for channel in self._channels(room):
            self._shard(room).unsubscribe(channel)

    def become(self, owner: Identity) -> None:
        """The log supplies what is lost while the nodes change over."""
        if owner == self._keys.owner:
            return
        before = {room: self._channels(room) for room in self._rooms}
        self._keys.owner = owner
        for room, channels in before.items():
            shard, wanted = self._shard(room), self._channels(room)
            for channel in wanted:
                shard.subscribe(channel)
            for channel in set(channels).difference(wanted):
                shard.unsubscribe(channel)

    def _channels(self, room: str) -> list[str]:
        owner = self._keys.owner
        own = f"{{{room}}}{owner.name}"  # The braces keep both in one slot of a cluster.
        return [own, room] if owner.has_earlier_nodes else [own]

    def _shard(self, room: str) -> Shard:
        if len(self._shards) == 1:
            return self._shards[0]
        return self._shards[bisect_right(self._first_slots, key_slot(room.encode())) - 1]

    async def _follow_cluster(self) -> None:
        """Starts afresh when slots have moved. The log supplies what is lost meanwhile."""
        layout = await self._keys.slot_ranges()
        if not layout or layout == self._layout:
            return
        owners = {span.owner: Shard(self._keys, span.owner, self._on_message) for span in layout}
        self._layout = layout
        self._first_slots = [span.first for span in layout]
        self._shards = [owners[span.owner] for span in layout]
        for room in self._rooms:
            self._shard(room).channels.update(self._channels(room))
        await self._connections.aclose()
        await asyncio.gather(
            *(self._connections.enter_async_context(shard.running()) for shard in owners.values())
        )

    def _on_message(self, message: bytes) -> None:
        metrics.BUS_RECEIVED.inc()
        if message.startswith((self._origin, REPEATED)):
            return
        try:
            messages = _decode(message[len(self._origin) :])
        except msgspec.DecodeError:
            log.warning("unreadable bus message")
        else:
            self._receive(messages)
