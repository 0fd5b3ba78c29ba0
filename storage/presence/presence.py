"""Who is online: what nodes report, and what partners may ask."""

from collections.abc import Collection
from datetime import datetime, timedelta
from uuid import UUID

import asyncpg

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.schema.migrations import FORMAT


class Change(Record):
    user_id: UUID
    online: bool
    at: datetime
    audience: list[UUID]


async def set_lease(db: Connection, node: UUID, lease: timedelta) -> None:
    await db.execute(
        """
        WITH noted AS (INSERT INTO node_formats VALUES ($1, $3) ON CONFLICT DO NOTHING)
        INSERT INTO node_leases VALUES ($1, now() + $2::interval)
        ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at
        """,
        node,
        lease,
        FORMAT,
    )


async def report(
    db: Connection,
    node: UUID,
    lease: timedelta,
    arrived: Collection[UUID],
    departed: Collection[UUID],
) -> list[Change] | None:
    """None if the node has no lease, and so none of its earlier reports stands."""
    sql = "SELECT * FROM report_attendance($1, $2, $3, $4)"
    try:
        return await fetch_all(db, Change, sql, node, lease, arrived, departed)
    except asyncpg.NoDataFoundError:
        return None


async def online_partners(db: Connection, among: Collection[UUID]) -> list[UUID]:
    return list(await db.fetchval("SELECT online_partners($1)", among))


async def is_hidden(db: Connection) -> bool:
    return bool(await db.fetchval("SELECT true FROM hidden_presence WHERE user_id = caller()"))


async def set_hidden(db: Connection, hidden: bool) -> list[Change]:
    return await fetch_all(db, Change, "SELECT * FROM hide_presence($1)", hidden)
