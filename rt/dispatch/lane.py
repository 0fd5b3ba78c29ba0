"""One socket's calls, taking effect in the order in which they were sent."""

import asyncio
import time
from collections.abc import Callable

from handlers.core.call import Caller
from handlers.core.joining import Membership
from rt.dispatch.committer import Answer
from rt.dispatch.dispatcher import Dispatcher, Request, find_operation, prepare
from rt.dispatch.failures import as_refusal
from storage.errors import Refusal, unavailable

# An offline outbox is taken whole. After that a sender is paced, never refused.
BURST = 1000
CALLS_PER_SECOND = 100
# Consecutive hot writes share a commit, this many at a time.
GROUP_SIZE = 50
# How long a write that got `unavailable` keeps later ones from overtaking it.
HOLD = 10.0


class Lane:
    __slots__ = (
        "_allowance",
        "_allowance_at",
        "_caller",
        "_dispatcher",
        "_group",
        "_held_for",
        "_held_until",
        "_membership",
        "_reply",
    )

    def __init__(
        self,
        dispatcher: Dispatcher,
        caller: Caller,
        membership: Membership,
        reply: Callable[[int | None, Answer], None],
    ) -> None:
        self._dispatcher = dispatcher
        self._caller = caller
        self._membership = membership
        self._reply = reply
        self._group: list[tuple[int | None, Request]] = []
        self._allowance: float = BURST
        self._allowance_at = time.monotonic()
        self._held_for = b""
        self._held_until = 0.0

    async def call(self, ack_id: int | None, name: str, raw: object) -> None:
        """A hot write may be left waiting for company: follow the last call with `flush`."""
        try:
            request = prepare(find_operation(name), raw)
        except Exception as error:
            self._reply(ack_id, as_refusal(error, "validation"))
            return
        is_hot = request.operation.kind == "hot_write"
        if self._group and (not is_hot or len(self._group) >= GROUP_SIZE):
            await self.flush()
        if self._held_for and request.operation.writes and self._is_held_back(request):
            self._reply(
                ack_id, unavailable("An earlier write failed and must be sent again first.")
            )
        elif is_hot:
            self._group.append((ack_id, request))
        else:
            answer = await self._dispatcher.run(self._caller, request, self._membership)
            self._answer(ack_id, request, answer)
            self._membership.start_delivery()

    async def flush(self) -> None:
        if group := self._group:
            self._group = []
            answers = await self._dispatcher.commit_together(self._caller, [r for _, r in group])
            for (ack_id, request), answer in zip(group, answers, strict=True):
                self._answer(ack_id, request, answer)

    async def pace(self) -> None:
        """Call before each packet."""
        now = time.monotonic()
        earned = (now - self._allowance_at) * CALLS_PER_SECOND
        self._allowance, self._allowance_at = min(BURST, self._allowance + earned) - 1, now
        if self._allowance < 0:
            await self.flush()
            await asyncio.sleep(-self._allowance / CALLS_PER_SECOND)

    def _is_held_back(self, request: Request) -> bool:
        if request.fingerprint == self._held_for or time.monotonic() > self._held_until:
            self._held_for = b""
        return bool(self._held_for)

    def _answer(self, ack_id: int | None, request: Request, answer: Answer) -> None:
        if isinstance(answer, Refusal) and answer.code == "unavailable" and not self._held_for:
            self._held_for, self._held_until = request.fingerprint, time.monotonic() + HOLD
        self._reply(ack_id, answer)
