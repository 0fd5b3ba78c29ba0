"""Swipes, and which of them made a match."""

from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_optional

Decision = Literal["yes", "no"]


class LastSwipe(Record):
    target_id: UUID
    decision: Decision
    # Also if the match has ended since.
    has_matched: bool


async def store(db: Connection, target_id: UUID, decision: Decision) -> bool:
    """False if there is no such person. It replaces an earlier decision that made no match."""
    return bool(await db.fetchval("SELECT swipe($1, $2)", target_id, decision))


async def last(db: Connection) -> LastSwipe | None:
    # An index by time would cost every swipe more than it saved the few that are taken back.
    sql = """
        SELECT *, ever_matched(target_id) AS has_matched FROM (
            SELECT target_id, decision FROM swipes WHERE user_id = caller()
            ORDER BY created_at DESC LIMIT 1
        ) latest
    """
    return await fetch_optional(db, LastSwipe, sql)


async def delete(db: Connection, target_id: UUID) -> None:
    await db.execute("DELETE FROM swipes WHERE user_id = caller() AND target_id = $1", target_id)


async def note_match(db: Connection, target_id: UUID) -> None:
    sql = "UPDATE swipes SET made_match = true WHERE user_id = caller() AND target_id = $1"
    await db.execute(sql, target_id)


async def match_made(db: Connection, target_id: UUID) -> tuple[UUID, UUID] | None:
    """The match and conversation that the caller's swipe on this person made, while they last."""
    row = await db.fetchrow(
        """
        SELECT m.id, c.id FROM swipes s, matches m JOIN conversations c ON c.match_id = m.id
        WHERE s.user_id = caller() AND s.target_id = $1 AND s.made_match AND m.ended_at IS NULL
            AND m.user_a = least(caller(), $1) AND m.user_b = greatest(caller(), $1)
        """,
        target_id,
    )
    return (row[0], row[1]) if row else None
