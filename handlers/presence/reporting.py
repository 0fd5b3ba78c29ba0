"""Reports this node's users as online, in bulk, and tells their partners of each change.

It is kept in Postgres: the same statement finds the partners, and a wiped Redis loses nothing.
"""

import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress
from datetime import datetime, timedelta
from itertools import islice, takewhile
from uuid import UUID, uuid4

import structlog

from rooms.background import in_background
from rooms.hub import Hub
from rooms.names import user_room
from storage.errors import Refusal
from storage.postgres import Database
from storage.presence import presence
from storage.records import Record, to_json
from storage.room_log import Signal

log = structlog.get_logger()

PRESENCE_CHANGED = "presence:changed"

# A user who is back within this time, on any node, was never away.
GRACE = 5.0
# The lease plus two renewals is the longest that a killed node's users stay online.
LEASE = timedelta(seconds=30)
RENEWAL = 5.0
# Time for a stopping node's phones to reach another.
HANDOVER = timedelta(seconds=10)
# However many connect, a node makes at most one report in this time.
REPORT_PAUSE = 0.1
USERS_PER_REPORT = 2000


class PresenceChange(Record):
    user_id: UUID
    online: bool
    # Two nodes' signals can swap places. The later `at` is the truth.
    at: datetime


def signals(changes: Iterable[presence.Change]) -> list[Signal]:
    told = []
    for change in changes:
        data = to_json(PresenceChange(change.user_id, change.online, change.at))
        told += [Signal(user_room(partner), PRESENCE_CHANGED, data) for partner in change.audience]
    return told


class Presence:
    def __init__(self, database: Database, hub: Hub) -> None:
        self._database = database
        self._hub = hub
        self._node = uuid4()
        self._sockets: Counter[UUID] = Counter()
        # Both hold what is still to be reported. Departures are in order of when they are due.
        self._arrived: set[UUID] = set()
        self._departing: dict[UUID, float] = {}
        self._has_arrivals = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self._set_lease(LEASE)
        try:
            async with in_background(self._keep_reporting()):
                yield
        finally:
            with suppress(Refusal, TimeoutError):
                await asyncio.wait_for(self._set_lease(HANDOVER), 1)

    def add(self, user_id: UUID) -> None:
        self._sockets[user_id] += 1
        if self._sockets[user_id] == 1:
            self._departing.pop(user_id, None)
            self._arrived.add(user_id)
            self._has_arrivals.set()

    def remove(self, user_id: UUID) -> None:
        self._sockets[user_id] -= 1
        if self._sockets[user_id] <= 0:
            del self._sockets[user_id]
            self._arrived.discard(user_id)
            self._departing[user_id] = time.monotonic() + GRACE

    async def _keep_reporting(self) -> None:
        while True:
            # A departure that begins during this wait is not due before it ends.
            until_due = next(iter(self._departing.values()), float("inf")) - time.monotonic()
            if not self._arrived:
                self._has_arrivals.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(until_due, RENEWAL, GRACE)):
                        await self._has_arrivals.wait()
            try:
                await self._report()
            except Exception as error:
                if not isinstance(error, Refusal):
                    log.exception("presence report failed")
                await asyncio.sleep(1)
            await asyncio.sleep(REPORT_PAUSE)

    async def _report(self) -> None:
        """A report can be repeated, so nothing is struck off until it has gone through."""
        now = time.monotonic()
        arrived = list(islice(self._arrived, USERS_PER_REPORT))
        due = takewhile(lambda departure: departure[1] <= now, self._departing.items())
        departed = dict(islice(due, USERS_PER_REPORT))
        async with self._database.connection() as db:
            changes = await presence.report(db, self._node, LEASE, arrived, list(departed))
        if changes is None:
            self._arrived.update(self._sockets)
            await self._set_lease(LEASE)
            return
        self._arrived.difference_update(arrived)
        for user_id, due_at in departed.items():
            if self._departing.get(user_id) == due_at:
                del self._departing[user_id]
        self._hub.publish(signals(changes))

    async def _set_lease(self, lease: timedelta) -> None:
        async with self._database.connection() as db:
            await presence.set_lease(db, self._node, lease)
