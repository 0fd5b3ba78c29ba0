"""How many imports a node takes on at once."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from uuid import UUID
from weakref import WeakKeyDictionary, WeakValueDictionary

from handlers.core.services import Services
from rooms.hub import Hub
from storage.errors import Refusal, unavailable

# Each takes a parser process, and then a database connection.
MAX_RUNNING = 2
# Each holds a temporary file, from the first byte of its upload.
MAX_ADMITTED = 32
MAX_ADMITTED_PER_USER = 5
WAIT_TIMEOUT = 300


class Admission:
    def __init__(self) -> None:
        self._admitted: list[UUID] = []
        self._running = asyncio.Semaphore(MAX_RUNNING)
        self._by_user: WeakValueDictionary[UUID, asyncio.Lock] = WeakValueDictionary()

    @contextmanager
    def place(self, user_id: UUID) -> Iterator[None]:
        if self._admitted.count(user_id) >= MAX_ADMITTED_PER_USER:
            raise Refusal("rate_limited", "Too many imports at once.", retry_after_ms=10_000)
        if len(self._admitted) >= MAX_ADMITTED:
            raise _busy()
        self._admitted.append(user_id)
        try:
            yield
        finally:
            self._admitted.remove(user_id)

    @asynccontextmanager
    async def turn(self, user_id: UUID) -> AsyncIterator[None]:
        """One at a time for each user, so that nobody takes all of the node's turns."""
        own = self._by_user.setdefault(user_id, asyncio.Lock())
        async with AsyncExitStack() as held:
            try:
                async with asyncio.timeout(WAIT_TIMEOUT):
                    await held.enter_async_context(own)
                    await held.enter_async_context(self._running)
            except TimeoutError:
                raise _busy() from None
            yield


_BY_NODE: WeakKeyDictionary[Hub, Admission] = WeakKeyDictionary()


def admission(services: Services) -> Admission:
    return _BY_NODE.setdefault(services.hub, Admission())


def _busy() -> Refusal:
    return unavailable("Many imports are waiting.", 30_000)
