"""Which objects in `public` are Spotter's. An operator may keep their own beside them."""

import re

import asyncpg

from storage.schema import ledger
from storage.schema.migrations import bundled

_CREATED = re.compile(r"^CREATE (?:UNLOGGED )?(?:TABLE|SEQUENCE) (?:IF NOT EXISTS )?(\w+)", re.M)
_QUEUE_TABLES = "pgqueuer", "pgqueuer_log", "pgqueuer_schedules", "pgqueuer_statistics"
_QUEUE_FUNCTION = "fn_pgqueuer_changed"

_RELATIONS = """
    WITH named AS (
        SELECT oid FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relname = ANY ($1)
    )
    TABLE named UNION
    SELECT objid FROM pg_depend JOIN pg_sequence ON seqrelid = objid
    WHERE classid = 'pg_class'::regclass AND refclassid = classid AND refobjid IN (TABLE named)
"""
_ROUTINES = """
    SELECT oid FROM pg_proc p WHERE pronamespace = 'public'::regnamespace AND proname = ANY ($1)
        AND NOT EXISTS (
            SELECT FROM pg_depend WHERE (classid, objid, deptype) = (p.tableoid, p.oid, 'e')
        )
"""


async def relations(db: asyncpg.Connection) -> list[int]:
    """The OIDs of our tables, views and sequences."""
    views = await ledger.names(db, "VIEW")
    return [oid for (oid,) in await db.fetch(_RELATIONS, [*_tables(), *views])]


async def routines(db: asyncpg.Connection) -> list[int]:
    """The OIDs of our functions and procedures."""
    names = await ledger.names(db, "FUNCTION", "PROCEDURE")
    return [oid for (oid,) in await db.fetch(_ROUTINES, [*names, _QUEUE_FUNCTION])]


def _tables() -> list[str]:
    created = (name for migration in bundled() for name in _CREATED.findall(migration.sql))
    return [*created, *_QUEUE_TABLES, "schema_migrations", ledger.TABLE]
