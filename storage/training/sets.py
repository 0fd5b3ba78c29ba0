"""Sets. One at a time, they are written by the SQL function store_set()."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple
from uuid import UUID

import msgspec

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_optional
from storage.room_log import Announcement

SetKind = Literal["normal", "warmup", "drop", "failure"]
RecordMetric = Literal["weight", "one_rep_max", "reps", "duration", "distance"]


class Set(Record, omit_defaults=True):
    id: UUID
    workout_id: UUID
    exercise_id: UUID
    number: int
    kind: SetKind
    reps: int | None
    weight_kg: float | None
    # As typed, if it was typed in pounds.
    weight_lb: float | None
    distance_m: float | None
    duration_s: float | None
    calories: float | None
    rpe: float | None
    notes: str | None
    superset_group: int | None
    completed_at: datetime
    # Reps in reserve. It is left out unless it was given.
    rir: float | None = None


class BeatenRecord(Record, omit_defaults=True):
    metric: RecordMetric
    value: float
    # None for the exercise's first set.
    previous: float | None
    # The weight is assistance, so less is better.
    assisted: bool = False
    with_body_weight: bool = False


class Logged(NamedTuple):
    set: Set
    # Empty if the set was stored already.
    news: list[Announcement]


async def log_many(db: Connection, payloads: Sequence[object]) -> list[Refusal | Logged]:
    """Runs workout:log for each payload in turn.

    The tenant's rules for text are left to the caller.
    """
    rows = await db.fetch(
        """
        SELECT done.refusal, done.result, done.announcements
        FROM jsonb_array_elements($1) WITH ORDINALITY p,
            store_set(p.value, '{"inHandler": true}') done
        ORDER BY p.ordinality
        """,
        payloads,
    )
    return [
        Refusal.from_sql(refusal)
        if refusal
        else Logged(msgspec.json.decode(result, type=Set), [Announcement(*n) for n in news or ()])
        for refusal, result, news in rows
    ]


async def find(db: Connection, set_id: UUID) -> Set | None:
    sql = "SELECT * FROM sets LEFT JOIN set_reserves ON set_id = id WHERE id = $1"
    return await fetch_optional(db, Set, sql, set_id)


async def are_known(db: Connection, set_ids: Sequence[UUID]) -> bool:
    """Whether the caller has stored or deleted every one of them."""
    sql = """
        SELECT NOT EXISTS (
            SELECT unnest($1::uuid[])
            EXCEPT SELECT id FROM sets WHERE id = ANY ($1) AND user_id = caller()
            EXCEPT SELECT id FROM deleted_training WHERE id = ANY ($1) AND user_id = caller()
        )
    """
    return bool(await db.fetchval(sql, set_ids))


async def update(db: Connection, changed: Set) -> None:
    await db.execute(
        """
        UPDATE sets SET exercise_id = $2, kind = $3, reps = $4, weight_kg = $5, weight_lb = $6,
            distance_m = $7, duration_s = $8, calories = $9, rpe = $10, notes = $11,
            superset_group = $12, completed_at = $13
        WHERE id = $1
        """,
        changed.id,
        changed.exercise_id,
        changed.kind,
        changed.reps,
        changed.weight_kg,
        changed.weight_lb,
        changed.distance_m,
        changed.duration_s,
        changed.calories,
        changed.rpe,
        changed.notes,
        changed.superset_group,
        changed.completed_at,
    )
    await db.execute("DELETE FROM set_reserves WHERE set_id = $1", changed.id)
    if changed.rir is not None:
        await db.execute("INSERT INTO set_reserves VALUES ($1, $2)", changed.id, changed.rir)


async def delete(db: Connection, set_id: UUID) -> None:
    await db.execute("DELETE FROM sets WHERE id = $1", set_id)
