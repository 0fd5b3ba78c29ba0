"""Swipes and the matches that they make."""

from typing import Literal
from uuid import UUID

from storage.postgres import Connection

Decision = Literal["yes", "no"]


async def swipe(db: Connection, target_id: UUID, decision: Decision) -> bool:
    """False if there is no such person. An earlier decision about them stays as it is."""
    return bool(await db.fetchval("SELECT swipe($1, $2)", target_id, decision))


async def match_if_mutual(db: Connection, target_id: UUID) -> UUID | None:
    """The id of the match, if this call is the one that makes it."""
    match_id: UUID | None = await db.fetchval("SELECT match_if_mutual($1)", target_id)
    return match_id
