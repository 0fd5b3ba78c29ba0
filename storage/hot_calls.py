"""Runs a batch of hot calls in one round trip and one commit."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple
from uuid import UUID

import asyncpg

from storage import tracing
from storage.errors import Refusal
from storage.postgres import Connection
from storage.room_log import Event, Signal


class HotCall(NamedTuple):
    operation: str
    caller: UUID
    client_id: str | None
    # None for a read.
    fingerprint: bytes | None
    payload: str
    # The rooms that it holds, with spaces between, if they are known.
    rooms: str | None = None


class Unanswered(Enum):
    # Its rooms were held, or an earlier call of its caller has no answer yet.
    BUSY = None
    # Its clientId has been used, and remembered.first_results() has the answer.
    REPEAT = "="
    # Its shortcut does not apply.
    HANDED_OVER = "!"


Outcome = str | Refusal | Unanswered


class Batch(NamedTuple):
    outcomes: list[Outcome]
    # Each call's, as HotCall takes them.
    rooms: list[str | None]
    news: list[Event | Signal]


async def run(db: Connection, calls: Sequence[HotCall], options: str) -> Batch:
    sql = "SELECT * FROM run_hot_calls($1, $2, $3, $4, $5, $7::text::jsonb, $6)"
    return _batch(await db.fetch(sql, *zip(*calls, strict=True), options))


async def run_traced(db: Connection, calls: Sequence[HotCall], options: str) -> Batch:
    """Also names the current span to enqueue_job(), in the same round trip."""
    assert tracing.tracer
    sql = """
        SELECT * FROM run_hot_calls($1, $2, $3, $4, $5, (
            SELECT $7::text::jsonb FROM set_config('spotter.traceparent', $8, true)
        ), $6)
    """
    traceparent = tracing.tracer.traceparent()
    return _batch(await db.fetch(sql, *zip(*calls, strict=True), options, traceparent))


def _batch(rows: list[asyncpg.Record]) -> Batch:
    [(rooms, answers, news, seqs)] = rows
    outcomes = [text if text and text[0] == "{" else _other_than_result(text) for text in answers]
    told = [
        Event(room, seq, name, data, hidden_from) if seq else Signal(room, name, data, hidden_from)
        for (room, name, data, hidden_from, _, _), seq in zip(news or (), seqs or (), strict=True)
    ]
    return Batch(outcomes, rooms, told)


def _other_than_result(text: str | None) -> Refusal | Unanswered:
    return Refusal.from_sql(text[1:]) if text and len(text) > 1 else Unanswered(text)
