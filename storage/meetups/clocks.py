"""The wall times that meetups are to keep. All of this needs the owner's rights."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from storage.cursors import in_batches
from storage.postgres import Connection


class Start(NamedTuple):
    meetup_id: UUID
    wall_time: datetime
    tz: str
    starts_at: datetime


async def upcoming(db: Connection) -> AsyncIterator[Start]:
    sql = """
        SELECT id, wall_time, tz, starts_at FROM meetups
        WHERE starts_at > now() AND NOT is_cancelled AND wall_time IS NOT NULL
    """
    async for rows in in_batches(db, 1000, sql):
        for row in rows:
            yield Start(*row)


async def correct(db: Connection, start: Start, starts_at: datetime) -> bool:
    """False if the meetup has been moved or cancelled meanwhile. Else tell its people at once."""
    sql = """
        WITH moved AS (
            UPDATE meetups SET starts_at = $5, ends_at = $5::timestamptz + make_interval(
                secs => extract(epoch FROM ends_at - starts_at)
            ), revision = revision + 1, revised_at = now()
            WHERE (id, wall_time, tz, starts_at) = ($1, $2, $3, $4) AND NOT is_cancelled
            RETURNING id
        ), told AS (
            -- By one, so that whoever was owed the push of an earlier change still is.
            UPDATE meetup_places SET told_revision = told_revision + 1
            WHERE meetup_id IN (TABLE moved)
        )
        SELECT true FROM moved
    """
    return bool(await db.fetchval(sql, *start, starts_at))
