"""PostGIS and its stand-ins, which a host may keep in a schema other than `public`."""

from contextlib import suppress

import asyncpg

_SCHEMAS = """
    SELECT DISTINCT extnamespace::regnamespace::text AS name,
        has_schema_privilege(extnamespace, 'USAGE WITH GRANT OPTION') AS may_share
    FROM pg_extension WHERE extname IN ('postgis', 'btree_gist', 'earthdistance', 'cube')
        AND extnamespace <> 'public'::regnamespace
"""


async def install_aside(db: asyncpg.Connection) -> None:
    """Where the host has a schema for them. In `public`, its API could write PostGIS's table."""
    if await db.fetchval("SELECT to_regnamespace('extensions')"):
        for name in ("postgis", "btree_gist"):
            # The migration that needs them has a fallback, and says what is missing.
            with suppress(asyncpg.PostgresError):
                await db.execute(f"CREATE EXTENSION IF NOT EXISTS {name} SCHEMA extensions")


async def put_on_path(db: asyncpg.Connection) -> None:
    """For this session, since migrations name their types and functions without a schema."""
    for schema, _ in await db.fetch(_SCHEMAS):
        path = "concat_ws(', ', current_setting('search_path'), $1::text)"
        await db.execute(f"SELECT set_config('search_path', {path}, false)", schema)


async def share_with_deck(db: asyncpg.Connection) -> None:
    """Where the owner may not, the deck works its distances out without PostGIS."""
    for schema, may_share in await db.fetch(_SCHEMAS):
        if may_share:
            await db.execute(f"GRANT USAGE ON SCHEMA {schema} TO spotter_deck")
