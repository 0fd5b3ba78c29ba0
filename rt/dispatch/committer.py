"""Shared commits: the hot calls that arrive while a batch is out leave together in the next."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Protocol

from handlers.core.declare import HOT_OPTIONS
from handlers.core.services import Services
from rooms.background import in_background
from rt.dispatch.failures import as_refusal
from rt.dispatch.requests import Request
from storage import hot_calls, remembered, tracing
from storage.errors import Refusal
from storage.hot_calls import HotCall, Outcome, Unanswered
from storage.records import to_json
from storage.remembered import Repeat

# Large enough to make the commit's cost vanish, small enough to hold its rooms only briefly.
BATCH_SIZE = 100
MAX_WAITING_GROUPS = 20_000
# A commit costs as much as three writes. After a batch from this many sockets, more are about to
# write, and a short pause lets them share the next. Fewer gain nothing, and more already share.
GATHERING, GATHER_PAUSE = range(3, 16), 0.001


class Group(Protocol):
    """One socket's calls."""

    def take(self) -> Sequence[HotCall]:
        """Those that are to run now, in order. It is asked once each time that it is submitted."""

    def taken(self) -> Sequence[Request]:
        """The requests behind those calls."""

    def settle(self, outcomes: Sequence[Outcome], rooms: Sequence[str | None]) -> None: ...


class Committer:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._options = to_json({name: of(services.settings) for name, of in HOT_OPTIONS.items()})
        self._run_calls = hot_calls.run_traced if tracing.tracer else hot_calls.run
        self._waiting: deque[Group] = deque()
        self._has_work = asyncio.Event()
        self._has_surplus = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        # Connections of its own, so that chat goes on while sign-ins or reports fill the pool.
        self._database = self._services.database.beside(2)
        # The second only takes full batches: small ones cost more and arrive no sooner.
        runs = self._run(self._has_work, at_least=1), self._run(self._has_surplus, BATCH_SIZE)
        try:
            async with in_background(*runs):
                yield
        finally:
            await self._database.close()

    def submit(self, group: Group) -> bool:
        """False if too many are waiting."""
        if len(self._waiting) >= MAX_WAITING_GROUPS:
            return False
        self._waiting.append(group)
        self._has_work.set()
        if len(self._waiting) >= BATCH_SIZE:
            self._has_surplus.set()
        return True

    async def _run(self, is_due: asyncio.Event, at_least: int) -> None:
        while await is_due.wait():
            while len(self._waiting) >= at_least:
                if await self._run_batch() in GATHERING:
                    await asyncio.sleep(GATHER_PAUSE)
            is_due.clear()

    async def _run_batch(self) -> int:
        """Returns how many sockets shared it."""
        calls: list[HotCall] = []
        ends: list[tuple[Group, int]] = []
        while self._waiting and len(calls) < BATCH_SIZE:
            group = self._waiting.popleft()
            calls += group.take()
            ends.append((group, len(calls)))
        if tracing.tracer and calls:
            spans = [request.span() for group, _ in ends for request in group.taken()]
            with tracing.tracer.shared_commit(spans):
                outcomes, rooms = await self._commit(calls)
        else:
            outcomes, rooms = await self._commit(calls) if calls else ([], [])
        start = 0
        for group, end in ends:
            group.settle(outcomes[start:end], rooms[start:end])
            start = end
        return len(ends)

    async def _commit(self, calls: list[HotCall]) -> tuple[list[Outcome], list[str | None]]:
        try:
            async with self._database.connection() as db:
                outcomes, rooms, news = await self._run_calls(db, calls, self._options)
                self._services.hub.publish(news)
        except Exception as error:
            rooms = [None] * len(calls)
            if isinstance(error, Refusal) or len(calls) == 1:
                return [as_refusal(error, calls[0].operation)] * len(calls), rooms
            return await self._commit_singly(calls), rooms
        if Unanswered.REPEAT in outcomes:
            await self._answer_repeats(calls, outcomes)
        return outcomes, rooms

    async def _commit_singly(self, calls: list[HotCall]) -> list[Outcome]:
        """One call broke its batch. Only that one may fail."""
        outcomes: list[Outcome] = []
        stalled = set()
        for call in calls:
            outcome: Outcome = Unanswered.BUSY
            if call.caller not in stalled:
                [outcome], _ = await self._commit([call])
            if isinstance(outcome, Unanswered) or getattr(outcome, "code", "") == "unavailable":
                stalled.add(call.caller)
            outcomes.append(outcome)
        return outcomes

    async def _answer_repeats(self, calls: list[HotCall], outcomes: list[Outcome]) -> None:
        places = [place for place, outcome in enumerate(outcomes) if outcome is Unanswered.REPEAT]
        repeats = [Repeat(*calls[place][:4]) for place in places]
        try:
            async with self._database.connection() as db:
                answers = await remembered.first_results(db, repeats)
        except Exception as error:
            answers = [as_refusal(error, "repeats")] * len(places)
        for place, answer in zip(places, answers, strict=True):
            outcomes[place] = answer
