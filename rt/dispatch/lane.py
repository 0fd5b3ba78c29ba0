"""One socket's calls, taking effect in the order in which they were sent.

A hot call costs no task: the committer takes it from here, and brings its answer.
"""

import asyncio
import random
import time
from collections.abc import Callable, Sequence

from handlers.core.call import Caller
from handlers.core.joining import Membership
from rt.dispatch.dispatcher import Dispatcher
from rt.dispatch.requests import Answer, Request
from rt.load import shed
from storage import tracing
from storage.errors import Refusal, unavailable
from storage.hot_calls import HotCall, Outcome, Unanswered

# Consecutive hot calls share a commit, this many at a time.
GROUP_SIZE = 50
# Seconds for which a write that got `unavailable` keeps later ones from overtaking it. The second
# is for a client that answers no ping: by then a stalled connection would have been closed.
HOLD, LONGEST_HOLD = 10, 60
# For rooms that are held. Longer than a frozen node can keep its locks.
PATIENCE = 8.0
# A phone is busy with one or two things at a time.
KNOWN_ROOMS = 8
FIRST_PAUSE, LONGEST_PAUSE = 0.001, 0.1


class Lane:
    """`reply` gets each answer with its call's id. `on_progress` follows, when there is room."""

    __slots__ = (
        "_caller",
        "_calls",
        "_dispatcher",
        "_held_for",
        "_known_rooms",
        "_membership",
        "_on_progress",
        "_pause",
        "_reply",
        "_taken",
        "_task",
        "_waiting_since",
        "held_seconds",
        "is_busy",
    )

    def __init__(
        self,
        dispatcher: Dispatcher,
        caller: Caller,
        membership: Membership | None,
        reply: Callable[[int | None, Answer], None],
        on_progress: Callable[[], None] = lambda: None,
    ) -> None:
        self.is_busy = False
        self._dispatcher = dispatcher
        self._caller = caller
        self._membership = membership
        self._reply = reply
        self._on_progress = on_progress
        self._calls: list[tuple[int | None, Request]] = []
        self._task: asyncio.Task[None] | None = None
        self._held_for: bytes | None = None
        self.held_seconds = 0
        self._waiting_since = 0.0
        self._pause = FIRST_PAUSE
        self._taken = 0
        self._known_rooms: dict[object, str | None] = {}

    @property
    def has_room(self) -> bool:
        """A handler's answer may be large, so nothing is taken on behind its call."""
        calls = self._calls
        return not calls or (len(calls) < GROUP_SIZE and calls[-1][1].hot is not None)

    @property
    def is_holding(self) -> bool:
        return self._held_for is not None

    def tick_hold(self, *, is_idle: bool, has_ponged: bool) -> None:
        """Once a second while it holds, with a ping the first time.

        Time alone must not end a hold, since a write that was sent before its client heard of the
        failure can be late for any length of time. All such writes arrive before the pong.
        """
        self.held_seconds += 1
        if is_idle and self.held_seconds >= (HOLD if has_ponged else LONGEST_HOLD):
            self._held_for = None

    def add(self, ack_id: int | None, request: Request) -> None:
        self._calls.append((ack_id, request))
        if not self.is_busy:
            self._advance()

    def drop_waiting(self) -> None:
        """Those that have not been taken yet get no answer."""
        del self._calls[max(self._taken, 1) :]

    def take(self) -> list[HotCall]:
        if time.monotonic() > self._waiting_since + PATIENCE:
            return []
        group = []
        for _, request in self._calls:
            if request.hot is None:
                break
            rooms = self._known_rooms.get(request.rooms_key)
            group.append(HotCall(*request.hot[:-1], rooms) if rooms else request.hot)
            if self._held_for:  # The next may be a write that has to be held back.
                break
        self._taken = len(group)
        return group

    def taken(self) -> list[Request]:
        return [request for _, request in self._calls[: self._taken]]

    def settle(self, outcomes: Sequence[Outcome], rooms: Sequence[str | None]) -> None:
        self._taken = 0
        if not outcomes:
            self._give_up(unavailable("The database is busy."))
        elif outcomes[0] is Unanswered.BUSY:
            self._known_rooms.clear()  # One of them may be gone.
            pause, self._pause = self._pause, min(self._pause * 2, LONGEST_PAUSE)
            asyncio.get_running_loop().call_later(pause * random.uniform(0.5, 1.5), self._submit)
            return
        for outcome, held in zip(outcomes, rooms, strict=True):
            if isinstance(outcome, Unanswered):  # Only more of the kind follow it.
                if outcome is Unanswered.HANDED_OVER:
                    self._calls[0][1].hot = None
                break
            if (key := self._calls[0][1].rooms_key) and isinstance(outcome, str):
                self._note_rooms(key, held)
            self._answer(outcome)
        self._advance()
        self._on_progress()

    def _note_rooms(self, key: object, rooms: str | None) -> None:
        if len(self._known_rooms) >= KNOWN_ROOMS:
            self._known_rooms.clear()
        self._known_rooms[key] = rooms

    def _advance(self) -> None:
        """Starts the first call that is waiting."""
        calls = self._calls
        while self._held_for and calls and self._is_held_back(calls[0][1]):
            self._answer(unavailable("An earlier write failed and must be sent again first."))
        self.is_busy = bool(calls)
        if not calls:
            return
        if calls[0][1].hot is None:
            self._task = asyncio.create_task(self._run_handler())
        else:
            self._waiting_since, self._pause = time.monotonic(), FIRST_PAUSE
            self._submit()

    def _submit(self) -> None:
        if not self._dispatcher.committer.submit(self):
            self._give_up(shed("This node has too many writes waiting."))
            self._advance()
            asyncio.get_running_loop().call_soon(self._on_progress)

    async def _run_handler(self) -> None:
        request = self._calls[0][1]
        self._answer(await self._dispatcher.run_handler(self._caller, request, self._membership))
        if self._membership:
            self._membership.start_delivery()
        self._task = None
        self._advance()
        self._on_progress()

    def _give_up(self, refusal: Refusal) -> None:
        while self._calls and self._calls[0][1].hot:
            self._answer(refusal)

    def _is_held_back(self, request: Request) -> bool:
        if request.fingerprint == self._held_for:
            self._held_for = None
        return bool(self._held_for and request.fingerprint)

    def _answer(self, answer: Answer) -> None:
        ack_id, request = self._calls.pop(0)
        if isinstance(answer, Refusal) and answer.code == "unavailable" and not self._held_for:
            self._held_for, self.held_seconds = request.fingerprint, 0
        request.count(answer)
        self._reply(ack_id, answer)


async def run_alone(dispatcher: Dispatcher, caller: Caller, request: Request) -> Answer:
    """For a call that came without a socket."""
    if tracing.tracer:
        request.span(is_root=False)
    if request.hot is None:
        request.count(answer := await dispatcher.run_handler(caller, request))
        return answer
    answered: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
    lane = Lane(dispatcher, caller, None, lambda _, answer: answered.set_result(answer))
    lane.add(None, request)
    return await asyncio.shield(answered)
