"""Figures by which an operator can tell that a restored database is the one they meant."""

from datetime import datetime

from storage.postgres import Connection


async def count(db: Connection, table: str) -> int:
    return int(await db.fetchval(f"SELECT count(*) FROM {table}"))


async def last_activity(db: Connection) -> datetime | None:
    at: datetime | None = await db.fetchval("SELECT max(last_active_at) FROM users")
    return at
