"""Matches, which make two people partners."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.profiles.profiles import Person, person_json
from storage.records import Record, fetch_all

_MINE = """
    SELECT *, CASE caller() WHEN user_a THEN user_b ELSE user_a END AS partner_id
    FROM matches WHERE (user_a = caller() OR user_b = caller()) AND ended_at IS NULL
"""


class Partnership(Record):
    match_id: UUID
    # None once the conversation has been purged.
    conversation_id: UUID | None
    partner: Person
    matched_at: datetime


async def match_if_mutual(db: Connection, target_id: UUID) -> UUID | None:
    """The id of the match, if this call is the one that makes it."""
    match_id: UUID | None = await db.fetchval("SELECT match_if_mutual($1)", target_id)
    return match_id


async def partnerships(
    db: Connection, before: tuple[datetime, UUID] | None, limit: int
) -> list[Partnership]:
    """The newest first."""
    return await fetch_all(
        db,
        Partnership,
        f"""
        SELECT m.id AS match_id, c.id AS conversation_id, m.created_at AS matched_at,
            {person_json("p")} AS partner
        FROM (
            {_MINE} AND ($1::timestamptz IS NULL OR (created_at, id) < ($1, $2::uuid))
            ORDER BY created_at DESC, id DESC LIMIT $3
        ) m
        JOIN profiles p ON p.user_id = m.partner_id
        LEFT JOIN conversations c ON c.match_id = m.id
        ORDER BY m.created_at DESC, m.id DESC
        """,
        *(before or (None, None)),
        limit,
    )
