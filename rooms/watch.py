"""Keeps a process on the primary, and its phones right when a failover has lost commits.

A lost event's seq would be used again, and a phone that has seen the first would pass over the
second. So all rooms move far ahead, and each phone gets `room:reset`, at once or on its return.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from datetime import datetime

import structlog

from rooms import metrics
from rooms.background import every, in_background
from storage import deployment, failover
from storage.deployment import Identity
from storage.failover import Primary
from storage.postgres import Connection, Database

log = structlog.get_logger()

# A server that has gone silent is left after these two, and the time to find the next.
INTERVAL, TIMEOUT = 1.0, 3.0
RAISE_TIMEOUT = 600.0


class Watch:
    def __init__(
        self,
        database: Database,
        redis_database: int,
        positions: Callable[[], Mapping[str, int]],
        on_identity: Callable[[Identity], None],
    ) -> None:
        self._database = database
        # Calls that hang on a silent server would fill the pool.
        self._own = database.beside(1)
        self._redis_database = redis_database
        self._positions = positions
        self._on_identity = on_identity
        self._last: Primary | None = None
        self._server_started_at: datetime | None = None
        self._is_floor_due = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        try:
            await self._look()
            async with in_background(every(INTERVAL, self._look), every(0, self._raise_rooms)):
                yield
        finally:
            await self._own.close()

    async def _look(self) -> None:
        server = self._own.server
        async with self._own.connection(TIMEOUT) as db:
            await server.check(db)
            started_at, primary = server.started_at, await failover.look(db)
            if await self._may_have_lost(db, primary) and await failover.note_loss(db):
                metrics.LOSSES.inc()
                log.warning("a failover may have lost commits, so every phone will reload")
                self._is_floor_due.set()
            if primary[:2] != (primary.recorded_timeline, primary.was_synchronous):
                await failover.record(db, primary)
            self._last, self._server_started_at = primary, started_at
            metrics.LAST_LOSS.set(primary.lost_at)
            if primary.is_floor_due:
                self._is_floor_due.set()
            self._on_identity(await deployment.identify(db, self._redis_database))

    async def _may_have_lost(self, db: Connection, now: Primary) -> bool:
        """The record serves when no node has lived through it, but may be among what was lost."""
        if now.recorded_timeline not in (None, now.timeline) and not now.was_synchronous:
            return True
        if self._last is None or self._own.server.started_at == self._server_started_at:
            return False
        if self._last.timeline != now.timeline and not self._last.is_synchronous:
            return True
        return await failover.has_gone_back(db, self._positions())

    async def _raise_rooms(self) -> None:
        await self._is_floor_due.wait()
        self._is_floor_due.clear()
        async with self._database.connection(RAISE_TIMEOUT) as db:
            await failover.make_all_rooms(db)
            while (await failover.look(db)).is_floor_due:
                after: str | None = ""
                while after is not None:
                    after = await failover.raise_rooms(db, after)
                if not await failover.finish_if_all_raised(db):
                    await asyncio.sleep(0.05)
