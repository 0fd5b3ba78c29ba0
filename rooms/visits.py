"""Tells Postgres, in bulk, which of this node's guests have left and which are still here."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from itertools import islice
from uuid import UUID, uuid4

from rooms.background import every, in_background
from storage import guests
from storage.errors import Refusal
from storage.guests import Visit
from storage.postgres import Database

LEAVING_INTERVAL, RENEWAL_INTERVAL = 0.25, 3600
BATCH = 1000
# While Postgres is away. Any more are left to lapse.
MAX_ENDED = 100_000


class Visits:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._current: set[Visit] = set()
        self._ended: set[Visit] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        reports = every(LEAVING_INTERVAL, self._report_ended), every(RENEWAL_INTERVAL, self.renew)
        async with in_background(*reports):
            yield
        with suppress(Refusal):
            await self._report_ended()

    def begin(self, user_id: UUID, room: str) -> Visit:
        self._current.add(visit := Visit(uuid4(), user_id, room))
        return visit

    def end(self, visit: Visit) -> None:
        self._current.discard(visit)
        if len(self._ended) < MAX_ENDED:
            self._ended.add(visit)

    async def renew(self) -> None:
        current = list(self._current)
        for start in range(0, len(current), BATCH):
            async with self._database.connection() as db:
                await guests.renew(db, current[start : start + BATCH])

    async def _report_ended(self) -> None:
        while batch := set(islice(self._ended, BATCH)):
            async with self._database.transaction(None) as db:
                await guests.leave(db, batch)
            self._ended -= batch
