"""Which sockets each user holds, across all nodes. Kept in Redis, on a best-effort basis."""

import asyncio
import time
from contextlib import suppress
from uuid import UUID, uuid4

from rooms.messages import Listener
from storage.errors import Refusal
from storage.redis import KeyStore

HEARTBEAT = 10
# A killed node cannot remove its sockets, so they count only while its own key lives.
NODE_LIFETIME = 30
ENTRY_LIFETIME = 7 * 24 * 3600


class Roster:
    def __init__(self, keys: KeyStore) -> None:
        self._keys = keys
        self._node = uuid4().hex
        self._departed: list[Listener] = []
        self._has_departed = asyncio.Event()

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._beat())
            tasks.create_task(self._remove_departed())

    async def add(self, listener: Listener, most: int) -> list[UUID]:
        """Returns the user's oldest sockets, if this one takes them past `most`."""
        key = _key(listener)
        with suppress(Refusal):
            *_, entries = await self._keys.run(
                ("ZADD", key, time.time(), self._entry(listener)),
                ("EXPIRE", key, ENTRY_LIFETIME),
                ("ZRANGE", key, 0, -1),
            )
            if len(entries) <= most:
                return []
            async with self._keys.client() as redis:
                alive = [e for e in entries if await redis.exists(b"node:" + e.split(b":")[0])]
                if gone := set(entries) - set(alive[-most:]):
                    await redis.zrem(key, *gone)
                return [UUID(entry.split(b":")[1].decode()) for entry in alive[:-most]]
        return []

    def remove(self, listener: Listener) -> None:
        self._departed.append(listener)
        self._has_departed.set()

    def _entry(self, listener: Listener) -> str:
        return f"{self._node}:{listener.id.hex}"

    async def _beat(self) -> None:
        while True:
            with suppress(Refusal):
                await self._keys.put(f"node:{self._node}", b"", NODE_LIFETIME)
            await asyncio.sleep(HEARTBEAT)

    async def _remove_departed(self) -> None:
        while await self._has_departed.wait():
            self._has_departed.clear()
            departed, self._departed = self._departed, []
            with suppress(Refusal):
                await self._keys.run(
                    *(("ZREM", _key(gone), self._entry(gone)) for gone in departed)
                )


def _key(listener: Listener) -> str:
    return f"sockets:{listener.user_id}"
