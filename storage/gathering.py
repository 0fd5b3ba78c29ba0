"""Many callers, one round trip."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextvars import Context
from typing import Generic, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")

# Bounds what one round trip brings back.
QUESTIONS_PER_ROUND = 100


class Gatherer(Generic[Question, Answer]):
    """The questions from one turn of the loop are answered together, in the next.

    No answer is older than its question, so this is no cache. `answer_all` keeps their order.
    """

    def __init__(self, answer_all: Callable[[list[Question]], Awaitable[Sequence[Answer]]]) -> None:
        self._answer_all = answer_all
        self._waiting: dict[asyncio.Future[Answer], Question] = {}
        self._rounds: set[asyncio.Task[None]] = set()

    def ask(self, question: Question) -> asyncio.Future[Answer]:
        loop = asyncio.get_running_loop()
        if not 0 < len(self._waiting) < QUESTIONS_PER_ROUND:
            self._waiting = {}
            # A context of its own, or it would log under the first caller's request id.
            task = loop.create_task(self._answer(self._waiting), context=Context())
            self._rounds.add(task)
            task.add_done_callback(self._rounds.discard)
        answer: asyncio.Future[Answer] = loop.create_future()
        self._waiting[answer] = question
        return answer

    async def _answer(self, waiting: dict[asyncio.Future[Answer], Question]) -> None:
        if waiting is self._waiting:
            self._waiting = {}
        try:
            answers = await self._answer_all(list(waiting.values()))
            for future, answer in zip(waiting, answers, strict=True):
                if not future.done():
                    future.set_result(answer)
        except Exception as error:
            for future in waiting:
                if not future.done():
                    future.set_exception(error)
