"""How far an upgrade has come."""

import asyncpg

from storage.schema.migrations import FORMAT


async def is_current(db: asyncpg.Connection) -> bool:
    """False while nodes of the previous release may still be serving."""
    return bool(await db.fetchval("SELECT format_version() >= $1", FORMAT))
