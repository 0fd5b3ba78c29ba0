"""Answers kept in Redis, compressed. Each entry is stamped with what it was made from.

There is one key for each user and kind of answer, so a new version replaces the old one, and
erasure needs no search.
"""

import asyncio
import gzip
import zlib
from collections.abc import Awaitable, Callable
from contextlib import suppress
from contextvars import ContextVar
from datetime import timedelta
from functools import cache
from typing import Literal, get_args
from uuid import UUID

import msgspec

from storage.errors import Refusal
from storage.records import R, Record
from storage.redis import KeyStore
from storage.redis_url import explain

Namespace = Literal["plan", "tracking", "analytics", "profile"]

# The caller's transaction waits meanwhile, and Postgres can give the same answer.
PATIENCE = 0.5

# What the running task's last cached read found, for the X-Cache header.
outcome: ContextVar[Literal["HIT", "MISS"] | None] = ContextVar("cache_outcome", default=None)


def key(namespace: Namespace, user_id: UUID) -> str:
    return f"cache:{namespace}:{user_id}"


def keys_of(user_id: UUID) -> list[str]:
    return [key(namespace, user_id) for namespace in get_args(Namespace)]


async def read_through(
    keys: KeyStore,
    name: str,
    version: str,
    lifetime: timedelta,
    kind: type[R],
    make: Callable[[], Awaitable[R]],
) -> R:
    """The entry if it is of this version, else what `make` gives. Redis may fail at any point."""
    stamp = f"{keys.owner.name}:{keys.owner.era}:{_shape(kind)}:{version}\n".encode()
    try:
        async with asyncio.timeout(PATIENCE), keys.client() as redis:
            entry = await redis.get(name)
    except Refusal:
        return await make()
    except TimeoutError as error:
        keys.trouble.note(explain(error))
        return await make()
    if isinstance(entry, bytes) and entry.startswith(stamp):
        with suppress(OSError, EOFError, zlib.error, msgspec.DecodeError):
            answer = msgspec.json.decode(gzip.decompress(entry[len(stamp) :]), type=kind)
            outcome.set("HIT")
            return answer
    answer = await make()
    entry = stamp + gzip.compress(msgspec.json.encode(answer), compresslevel=3)
    with suppress(Refusal, TimeoutError):
        async with asyncio.timeout(PATIENCE):
            await keys.put(name, entry, max(1, round(lifetime.total_seconds())))
    return answer


@cache
def _shape(kind: type[Record]) -> int:
    """Keeps two releases that run side by side from serving each other's fields."""
    return zlib.crc32(msgspec.json.encode(msgspec.json.schema(kind)))
