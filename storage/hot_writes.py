"""Runs a batch of hot writes in one round trip and one commit."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from uuid import UUID

import msgspec

from storage.errors import Refusal
from storage.postgres import Connection
from storage.room_log import Event


class HotWrite(NamedTuple):
    operation: str
    caller: UUID
    payload: msgspec.Raw
    fingerprint: bytes


async def run(
    db: Connection, writes: Sequence[HotWrite], options: Mapping[str, object]
) -> tuple[list[str | Refusal | None], list[Event]]:
    """For each write its result as JSON, its refusal, or None if its rooms were busy."""
    rows = await db.fetch("SELECT * FROM run_hot_writes($1, $2)", writes, options)
    answers = [Refusal.from_sql(row[0]) if row[0] else row[1] for row in rows[: len(writes)]]
    return answers, [Event(*row[2:]) for row in rows[len(writes) :]]
