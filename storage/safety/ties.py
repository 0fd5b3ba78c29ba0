"""Ending and restoring what joins two people. The caller holds the rooms of both."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class Tie(Record):
    """A match with its conversation, unless that was purged, or a conversation without a match."""

    match_id: UUID | None
    conversation_id: UUID | None
    user_a: UUID
    user_b: UUID


class Block(Record):
    user_id: UUID
    # As it was at the time of the block.
    name: str | None
    blocked_at: datetime


_BLOCKS = """
    SELECT blocked_id AS user_id, name, created_at AS blocked_at
    FROM blocks WHERE blocks.user_id = caller()
"""


async def unmatch(db: Connection, other: UUID) -> list[Tie]:
    return await fetch_all(db, Tie, "SELECT * FROM unmatch($1)", other)


async def block(db: Connection, other: UUID) -> list[Tie]:
    """Stores nothing if the caller cannot know this person."""
    return await fetch_all(db, Tie, "SELECT * FROM block_user($1)", other)


async def unblock(db: Connection, other: UUID) -> list[Tie]:
    return await fetch_all(db, Tie, "SELECT * FROM unblock_user($1)", other)


async def find_block(db: Connection, other: UUID) -> Block | None:
    return await fetch_optional(db, Block, f"{_BLOCKS} AND blocked_id = $1", other)


async def count_blocks(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM blocks WHERE user_id = caller()"))


async def blocks(db: Connection, before: tuple[datetime, UUID] | None, limit: int) -> list[Block]:
    """The newest first."""
    sql = f"""
        {_BLOCKS} AND ($1::timestamptz IS NULL OR (created_at, blocked_id) < ($1, $2::uuid))
        ORDER BY created_at DESC, blocked_id DESC LIMIT $3
    """
    return await fetch_all(db, Block, sql, *(before or (None, None)), limit)


# What follows needs the owner's rights.


async def people_tied_to(db: Connection, user_id: UUID) -> list[UUID]:
    """Everyone whom withdrawing or restoring this user can concern."""
    rows = await db.fetch(
        """
        SELECT unnest(ARRAY[user_a, user_b]) FROM matches
        WHERE $1 IN (user_a, user_b) AND (ended_at IS NULL OR end_cause = 'withdrawn')
        UNION SELECT unnest(ARRAY[user_a, user_b]) FROM conversations
        WHERE $1 IN (user_a, user_b) AND match_id IS NULL
        """,
        user_id,
    )
    return [row[0] for row in rows]


async def withdraw(db: Connection, user_id: UUID) -> list[Tie]:
    return await fetch_all(db, Tie, "SELECT * FROM end_ties($1, NULL, 'withdrawn')", user_id)


async def end_for_move(db: Connection, user_id: UUID) -> list[Tie]:
    return await fetch_all(db, Tie, "SELECT * FROM end_ties($1, NULL, 'moved')", user_id)


async def restore(db: Connection, user_id: UUID) -> list[Tie]:
    return await fetch_all(db, Tie, "SELECT * FROM restore_ties($1, NULL)", user_id)
