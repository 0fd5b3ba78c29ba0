"""Moving conversations on as they age. It needs the owner's rights."""

from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all


class Step(NamedTuple):
    """SQL: which conversations are due, and the statement that moves them on."""

    due: str
    change: str


EXPIRE = Step(
    "closed_at IS NULL AND stage = 'active' AND expires_at <= now()",
    "UPDATE conversations SET stage = 'expired'",
)
ARCHIVE = Step(
    """
    closed_at IS NULL AND stage IN ('active', 'expired') AND expires_at <= now() - interval '7 days'
    """,
    "UPDATE conversations SET stage = 'archived', archived_at = now()",
)
# What may still be restored is kept.
PURGE = Step(
    """
    close_cause IS DISTINCT FROM 'withdrawn' AND (match_id IS NOT NULL OR close_cause <> 'blocked')
    AND least(archived_at, closed_at) <= now() - interval '30 days'
    """,
    "DELETE FROM conversations",
)


class Aging(Record):
    id: UUID
    user_a: UUID
    user_b: UUID
    expires_at: datetime | None
    closed_at: datetime | None


async def due(db: Connection, step: Step, limit: int) -> list[Aging]:
    sql = f"SELECT * FROM conversations WHERE {step.due} LIMIT $1"
    return await fetch_all(db, Aging, sql, limit)


async def advance(db: Connection, step: Step, ids: list[UUID]) -> list[Aging]:
    """Returns those that were still due. The caller holds their members' rooms."""
    sql = f"{step.change} WHERE id = ANY ($1) AND {step.due} RETURNING *"
    return await fetch_all(db, Aging, sql, ids)
