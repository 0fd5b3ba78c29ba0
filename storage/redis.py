"""Redis, for what may be lost: short-lived keys and the bus. One server, or a cluster."""

import asyncio
import os
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from itertools import chain, islice
from typing import Any, NamedTuple, cast

from redis.asyncio import ConnectionPool, Redis, RedisCluster
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.sentinel import SentinelConnectionPool
from redis.exceptions import RedisClusterException, RedisError

from storage.deployment import Identity
from storage.errors import Refusal, unavailable
from storage.gathering import Gatherer
from storage.local_counts import LocalCounts
from storage.redis_url import RedisUrl, explain
from storage.trouble import Trouble

TIMEOUT = 2.0
MAX_CONNECTIONS = 32
OUTAGES = (RedisError, RedisClusterException, OSError)

Address = tuple[str, int]
Command = tuple[str | bytes | int | float, ...]


class SlotRange(NamedTuple):
    first: int
    last: int
    owner: Address


class KeyStore:
    """Keep each command and transaction to one key, so that it works on a cluster too."""

    def __init__(self, url: str) -> None:
        self._url = RedisUrl(url)
        self._client = self._url.client()
        self.is_cluster = self._url.is_cluster
        self.database: int = self._url.options.get("db", 0)
        self.trouble = Trouble("Redis is failing")
        # Whose keys and channels these are. The hub keeps it current.
        self.owner = Identity("")
        self._own_counts = LocalCounts()
        # A burst waits its turn here, where the client's pool would refuse it.
        self._turns = asyncio.Semaphore(MAX_CONNECTIONS)
        self._gatherer = Gatherer(self._run_all)

    @asynccontextmanager
    async def client(self) -> AsyncIterator[Redis]:
        """Outages leave here as `unavailable`."""
        try:
            async with asyncio.timeout(TIMEOUT), self._turns:
                yield self._client
        except OUTAGES as error:
            await self._note_failure(error)
            raise unavailable("Redis did not answer.") from error

    async def _note_failure(self, error: BaseException) -> None:
        """Idle connections lead to the same server. New ones go where its name leads now."""
        self.trouble.note(explain(error))
        if not self.is_cluster:
            with suppress(*OUTAGES):
                await self._client.connection_pool.disconnect(inuse_connections=False)

    def dedicated_connection(self, address: Address | None = None) -> AbstractConnection:
        """A connection outside the pool, not yet opened. `address` names a cluster's node."""
        if self.is_cluster:
            options: dict[str, Any] = {**self._url.options, "protocol": 2, "socket_timeout": None}
            if address:
                options["host"], options["port"] = address
            pool = ConnectionPool(**options)
        else:
            pool = self._client.connection_pool
        connection: AbstractConnection = pool.make_connection()  # type: ignore[no-untyped-call]
        return connection

    async def slot_ranges(self) -> list[SlotRange]:
        """Which primary of the cluster holds which slots."""
        async with self.client() as redis:
            cluster = cast(RedisCluster, redis)
            slots = await cluster.execute_command("CLUSTER SLOTS", target_nodes=cluster.RANDOM)
        return sorted(
            SlotRange(first, last, tuple(nodes["primary"]))
            for (first, last), nodes in slots.items()
        )

    async def run(self, *commands: Command) -> list[Any]:
        """Their replies. All callers' commands from one turn of the loop share a round trip."""
        replies = await self._gatherer.ask(commands)
        for reply in replies:
            if isinstance(reply, Exception):
                await self._note_failure(reply)
                raise unavailable("Redis did not answer.")
        return replies

    async def _run_all(self, groups: list[Sequence[Command]]) -> list[list[Any]]:
        async with self.client() as redis:
            pipeline = redis.pipeline(transaction=False)
            for command in chain(*groups):
                pipeline.execute_command(*command)
            replies = iter(await pipeline.execute(raise_on_error=False))
        return [list(islice(replies, len(commands))) for commands in groups]

    async def first_use(self, key: str, seconds: int) -> bool:
        """True for exactly one caller in the cluster within `seconds`."""
        # The mark tells our own retry from somebody else's use.
        mark = os.urandom(8)
        _, holder = await self.run(("SET", key, mark, "NX", "EX", seconds), ("GET", key))
        return holder in (mark, None)  # None: Redis was wiped in between.

    async def put(self, key: str, value: bytes, seconds: int) -> None:
        await self.run(("SET", key, value, "EX", seconds))

    async def take(self, key: str) -> bytes | None:
        """Reads and deletes in one step."""
        [value] = await self.run(("GETDEL", key))
        return value if isinstance(value, bytes) else None

    async def count(self, key: str, seconds: int) -> tuple[int, int]:
        """Adds one within a window. Returns the count, and the milliseconds that it has left.

        While Redis is gone, each process counts for itself.
        """
        try:
            count, _, left_ms = await self.run(
                ("INCR", key), ("EXPIRE", key, seconds, "NX"), ("PTTL", key)
            )
        except Refusal:
            return self._own_counts.add(key, seconds)
        return count, left_ms

    async def forget_count(self, key: str) -> None:
        self._own_counts.forget(key)
        with suppress(Refusal):
            await self.run(("DEL", key))

    async def close(self) -> None:
        await self._client.aclose()
        pool = getattr(self._client, "connection_pool", None)
        if isinstance(pool, SentinelConnectionPool):
            for sentinel in pool.sentinel_manager.sentinels:
                await sentinel.aclose()


def transport_of(connection: AbstractConnection) -> asyncio.Transport:
    """Of an open connection. This is the one place that reaches into redis-py."""
    assert connection._writer
    return cast(asyncio.Transport, connection._writer.transport)
