"""Redis, for what may be lost: short-lived keys and the bus."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import ConnectionError, RedisError

from storage.errors import unavailable

TIMEOUT = 2.0
OUTAGES = (RedisError, OSError)


class KeyStore:
    def __init__(self, url: str) -> None:
        # A burst waits its turn, where the default pool would refuse it. The one retry replaces
        # a connection that died while idle.
        self._pool = BlockingConnectionPool.from_url(
            url,
            max_connections=32,
            timeout=None,
            protocol=2,
            socket_timeout=None,
            retry=Retry(NoBackoff(), 1, (ConnectionError,)),
        )
        self._client = Redis.from_pool(self._pool)

    @asynccontextmanager
    async def client(self) -> AsyncIterator[Redis]:
        """Outages leave here as `unavailable`."""
        try:
            async with asyncio.timeout(TIMEOUT):
                yield self._client
        except OUTAGES as error:
            raise unavailable("Redis did not answer.") from error

    def dedicated_connection(self) -> AbstractConnection:
        """A connection outside the pool, not yet opened."""
        connection: AbstractConnection = self._pool.make_connection()  # type: ignore[no-untyped-call]
        return connection

    async def first_use(self, key: str, seconds: int) -> bool:
        """True for exactly one caller in the cluster within `seconds`."""
        async with self.client() as redis:
            return bool(await redis.set(key, b"", nx=True, ex=seconds))

    async def put(self, key: str, value: bytes, seconds: int) -> None:
        async with self.client() as redis:
            await redis.set(key, value, ex=seconds)

    async def take(self, key: str) -> bytes | None:
        """Reads and deletes in one step."""
        async with self.client() as redis:
            value = await redis.getdel(key)
        return value if isinstance(value, bytes) else None

    async def count(self, key: str, seconds: int) -> tuple[int, int]:
        """Adds one within a window. Returns the count, and the milliseconds that it has left."""
        async with self.client() as redis:
            pipeline = redis.pipeline()
            pipeline.incr(key)
            pipeline.expire(key, seconds, nx=True)
            pipeline.pttl(key)
            count, _, left_ms = await pipeline.execute()
        return count, left_ms

    async def close(self) -> None:
        await self._client.aclose()
