"""Which sockets each user holds, across all nodes. Kept in Redis, on a best-effort basis."""

import asyncio
import time
from contextlib import suppress
from uuid import UUID, uuid4

from rooms.messages import Listener
from storage.errors import Refusal
from storage.redis import Command, KeyStore

HEARTBEAT = 10
# A killed node cannot remove its sockets, so they count only while its own key lives.
NODE_LIFETIME = 30
ENTRY_LIFETIME = 7 * 24 * 3600


class Roster:
    def __init__(self, keys: KeyStore) -> None:
        self._keys = keys
        self._node = uuid4().hex
        self._departed: list[Command] = []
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
                owners = {e: await redis.get(b"node:" + e.split(b":")[0]) for e in entries}
                # A copy of the database has the same users. Nodes of format 1 give no name.
                alive = [e for e in entries if owners[e] in (self._owner(), b"")]
                if gone := {e for e in entries if owners[e] is None} | set(alive[:-most]):
                    await redis.zrem(key, *gone)
                return [UUID(entry.split(b":")[1].decode()) for entry in alive[:-most]]
        return []

    def remove(self, listener: Listener) -> None:
        self._departed.append(("ZREM", _key(listener), self._entry(listener)))
        self._has_departed.set()

    def _owner(self) -> bytes:
        return self._keys.owner.name.encode()

    def _entry(self, listener: Listener) -> str:
        return f"{self._node}:{listener.id.hex}"

    async def _beat(self) -> None:
        while True:
            with suppress(Refusal):
                await self._keys.put(f"node:{self._node}", self._owner(), NODE_LIFETIME)
            await asyncio.sleep(HEARTBEAT)

    async def _remove_departed(self) -> None:
        while await self._has_departed.wait():
            self._has_departed.clear()
            departed, self._departed = self._departed, []
            with suppress(Refusal):
                await self._keys.run(*departed)


def _key(listener: Listener) -> str:
    return f"sockets:{listener.user_id}"
