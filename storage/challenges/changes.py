"""Making, changing and deleting a challenge. All of this needs the owner's rights."""

from collections.abc import Collection
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from storage import room_log
from storage.challenges.challenges import ChallengeMetric, challenge_room
from storage.postgres import Connection


class Outline(NamedTuple):
    name: str
    metric: ChallengeMetric
    first: date
    last: date
    group_id: UUID | None
    freezes_at: datetime


async def insert(db: Connection, challenge_id: UUID, maker_id: UUID, outline: Outline) -> bool:
    """In the maker's tenant. False if the id is taken."""
    sql = """
        INSERT INTO challenges (
            id, tenant_id, created_by, named_by, name, metric, first_day, last_day, group_id,
            freezes_at
        )
        SELECT $1, tenant_id, id, id, $3, $4, $5, $6, $7, $8 FROM users WHERE id = $2
        ON CONFLICT DO NOTHING RETURNING true
    """
    return bool(await db.fetchval(sql, challenge_id, maker_id, *outline))


async def count_made(db: Connection, maker_id: UUID) -> int:
    """Those that are not frozen."""
    sql = "SELECT count(*) FROM challenges WHERE created_by = $1 AND NOT frozen"
    return int(await db.fetchval(sql, maker_id))


async def rename(db: Connection, challenge_id: UUID, name: str, author_id: UUID | None) -> None:
    sql = "UPDATE challenges SET name = $2, named_by = $3 WHERE id = $1"
    await db.execute(sql, challenge_id, name, author_id)


async def erase_names(db: Connection, challenge_id: UUID) -> None:
    """Only its room's log has copies."""
    await room_log.erase_subject(db, challenge_room(challenge_id), challenge_id)


async def forget_maker(db: Connection, user_id: UUID) -> None:
    await db.execute("UPDATE challenges SET created_by = NULL WHERE created_by = $1", user_id)


async def delete(db: Connection, challenge_id: UUID) -> None:
    await erase_names(db, challenge_id)
    await db.execute("DELETE FROM challenges WHERE id = $1", challenge_id)


async def outdate(db: Connection, challenge_ids: Collection[UUID]) -> None:
    """Makes the nodes that watch these read them again. Hold their rooms."""
    sql = "UPDATE challenges SET version = DEFAULT WHERE id = ANY ($1)"
    await db.execute(sql, challenge_ids)


async def of_group(db: Connection, group_id: UUID) -> list[UUID]:
    rows = await db.fetch("SELECT id FROM challenges WHERE group_id = $1", group_id)
    return [row["id"] for row in rows]


async def made_or_named_by(db: Connection, user_id: UUID) -> list[UUID]:
    rows = await db.fetch("SELECT id FROM challenges WHERE $1 IN (created_by, named_by)", user_id)
    return [row["id"] for row in rows]
