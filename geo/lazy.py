"""Data that is slow to load, and that many processes never need."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from storage.errors import unavailable
from storage.postgres import Connection

T = TypeVar("T")

# Each holds a database connection, so a crowd of first callers must not be able to take them all.
MAX_WAITING = 2


class Lazy(Generic[T]):
    """Loads in a thread at first use, once for the process."""

    def __init__(self, what: str, load: Callable[[], T]) -> None:
        self._what, self._load = what, load
        self._loading: Future[T] | None = None
        self._waiting = 0

    async def get(self, db: Connection, seconds: int) -> T:
        """`unavailable` if it takes longer, or if others are waiting. The loading goes on."""
        if self._loading is None:
            thread = ThreadPoolExecutor(1)
            self._loading = thread.submit(self._load)
            thread.shutdown(wait=False)
        deadline = time.monotonic() + seconds
        may_wait = self._waiting < MAX_WAITING
        self._waiting += 1
        try:
            while not self._loading.done():
                if not may_wait or time.monotonic() > deadline:
                    raise unavailable(f"{self._what} are still loading.")
                await asyncio.wait([asyncio.wrap_future(self._loading)], timeout=0.5)
                await db.execute("SELECT")  # Postgres ends a transaction that stays idle.
        finally:
            self._waiting -= 1
        return self._loading.result()
