"""Shared commits: the hot writes that arrive while a batch is out leave together in the next."""

import asyncio
import random
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from handlers.core.hot_options import hot_options
from handlers.core.services import Services
from rooms.background import in_background
from rt.dispatch.failures import as_refusal
from rt.load import shed
from storage import hot_writes
from storage.errors import Refusal, unavailable
from storage.hot_writes import HotWrite
from storage.postgres import Database

Answer = str | Refusal

# Large enough to make the commit's cost vanish, small enough to hold its rooms only briefly.
BATCH_SIZE = 100
MAX_WAITING_GROUPS = 20_000
# Longer than a frozen node can keep its locks.
PATIENCE = 8.0
FIRST_PAUSE, LONGEST_PAUSE = 0.001, 0.1


class _Group:
    """One socket's consecutive writes. They are answered in order, and never overtake."""

    __slots__ = ("answers", "deadline", "done", "pause", "writes")

    def __init__(self, writes: list[HotWrite], loop: asyncio.AbstractEventLoop) -> None:
        self.writes = writes
        self.answers: list[Answer] = []
        self.done: asyncio.Future[list[Answer]] = loop.create_future()
        self.deadline = loop.time() + PATIENCE
        self.pause = FIRST_PAUSE


class Committer:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._options = hot_options(services.settings)
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[_Group] = deque()
        self._has_work = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        # Connections of its own, so that chat goes on while sign-ins or reports fill the pool.
        settings = self._services.settings
        self._database = await Database.open(settings.database_url, 2, pgbouncer=settings.pgbouncer)
        try:
            # The second only takes full batches: small ones cost more and arrive no sooner.
            async with in_background(self._run(at_least=1), self._run(at_least=BATCH_SIZE)):
                yield
        finally:
            await self._database.close()

    def submit(self, writes: list[HotWrite]) -> asyncio.Future[list[Answer]]:
        group = _Group(writes, self._loop)
        if len(self._waiting) >= MAX_WAITING_GROUPS:
            self._give_up(group, shed("This node has too many writes waiting."))
        else:
            self._enqueue(group)
        return group.done

    async def _run(self, at_least: int) -> None:
        while await self._has_work.wait():
            self._has_work.clear()
            while len(self._waiting) >= at_least and (batch := self._next_batch()):
                answers = await self._commit([write for group in batch for write in group.writes])
                start = 0
                for group in batch:
                    end = start + len(group.writes)
                    self._settle(group, answers[start:end])
                    start = end

    def _enqueue(self, group: _Group) -> None:
        self._waiting.append(group)
        self._has_work.set()

    def _next_batch(self) -> list[_Group]:
        batch, size, now = [], 0, self._loop.time()
        while self._waiting and size < BATCH_SIZE:
            group = self._waiting.popleft()
            if now > group.deadline:
                self._give_up(group, unavailable("The database is busy."))
            else:
                batch.append(group)
                size += len(group.writes)
        return batch

    async def _commit(self, writes: list[HotWrite]) -> list[Answer | None]:
        try:
            async with self._database.connection() as db:
                answers, events = await hot_writes.run(db, writes, self._options)
        except Exception as error:
            if isinstance(error, Refusal) or len(writes) == 1:
                return [as_refusal(error, writes[0].operation)] * len(writes)
            return await self._commit_singly(writes)
        self._services.hub.publish(events)
        return answers

    async def _commit_singly(self, writes: list[HotWrite]) -> list[Answer | None]:
        """One write broke its batch. Only that one may fail."""
        answers: list[Answer | None] = []
        stalled: dict[object, Answer | None] = {}
        for write in writes:
            if write.caller in stalled:
                answers.append(stalled[write.caller])
                continue
            [answer] = await self._commit([write])
            if answer is None or (isinstance(answer, Refusal) and answer.code == "unavailable"):
                stalled[write.caller] = answer
            answers.append(answer)
        return answers

    def _settle(self, group: _Group, answers: list[Answer | None]) -> None:
        # None means that a room was busy. It is only ever followed by more of the same.
        given = [answer for answer in answers if answer is not None]
        group.answers += given
        group.writes = group.writes[len(given) :]
        if group.writes:
            self._loop.call_later(group.pause * random.uniform(0.5, 1.5), self._enqueue, group)
            group.pause = min(group.pause * 2, LONGEST_PAUSE)
        elif not group.done.cancelled():
            group.done.set_result(group.answers)

    def _give_up(self, group: _Group, refusal: Refusal) -> None:
        self._settle(group, [refusal] * len(group.writes))
