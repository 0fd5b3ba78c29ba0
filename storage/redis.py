"""Redis, for what may be lost: short-lived keys and the bus. One server, or a cluster."""

import asyncio
import os
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from itertools import chain, islice
from typing import Any, NamedTuple, cast

from redis.asyncio import ConnectionPool, Redis, RedisCluster
from redis.asyncio.connection import AbstractConnection, parse_url
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import ConnectionError, RedisClusterException, RedisError

from storage.deployment import Identity
from storage.errors import Refusal, unavailable
from storage.gathering import Gatherer
from storage.local_counts import LocalCounts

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
        scheme, _, rest = url.partition("://")
        self.is_cluster = scheme.endswith("+cluster")
        self._url = f"{scheme.removesuffix('+cluster')}://{rest}"
        self.database: int = parse_url(self._url).get("db", 0)
        # Whose keys and channels these are. The hub keeps it current.
        self.owner = Identity("")
        self._own_counts = LocalCounts()
        # The one retry replaces a connection that died while idle.
        retry = Retry(NoBackoff(), 1, (ConnectionError,))
        if self.is_cluster:
            # A timeout of its own makes the client look for the slot's new owner.
            cluster = RedisCluster.from_url(
                self._url, protocol=2, retry=retry, socket_timeout=TIMEOUT / 2
            )
            self._client = cast(Redis, cluster)
        else:
            self._client = Redis.from_url(self._url, protocol=2, retry=retry, socket_timeout=None)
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
            raise unavailable("Redis did not answer.") from error

    def dedicated_connection(self, address: Address | None = None) -> AbstractConnection:
        """A connection outside the pool, not yet opened. `address` names a cluster's node."""
        options: dict[str, Any] = {**parse_url(self._url), "protocol": 2, "socket_timeout": None}
        if address:
            options["host"], options["port"] = address
        connection: AbstractConnection = ConnectionPool(**options).make_connection()  # type: ignore[no-untyped-call]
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
        if any(isinstance(reply, Exception) for reply in replies):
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


def transport_of(connection: AbstractConnection) -> asyncio.Transport:
    """Of an open connection. This is the one place that reaches into redis-py."""
    assert connection._writer
    return cast(asyncio.Transport, connection._writer.transport)
