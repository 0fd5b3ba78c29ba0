"""Which objects in `public` are Spotter's. An operator may keep their own beside them."""

import re

import asyncpg

from storage.schema import ledger
from storage.schema.migrations import LAST_OF_FORMAT_1, bundled

_CREATE = re.compile(r"^CREATE (?:UNLOGGED )?(\w+) (?:IF NOT EXISTS )?(\w+)", re.M)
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
    if (applied := await _applied(db)) is None:
        return []
    names = [*_QUEUE_TABLES, "schema_migrations", ledger.TABLE]
    names += _created(applied, "TABLE", "SEQUENCE") + await _defined(db, applied, "VIEW")
    return [oid for (oid,) in await db.fetch(_RELATIONS, names)]


async def routines(db: asyncpg.Connection) -> list[int]:
    """The OIDs of our functions and procedures."""
    if (applied := await _applied(db)) is None:
        return []
    names = [_QUEUE_FUNCTION, *await _defined(db, applied, "FUNCTION", "PROCEDURE")]
    return [oid for (oid,) in await db.fetch(_ROUTINES, names)]


async def _applied(db: asyncpg.Connection) -> set[str] | None:
    """Until its migration has run, whatever has one of our names is the operator's."""
    if not await db.fetchval("SELECT to_regclass('schema_migrations')"):
        return None
    return {name for (name,) in await db.fetch("SELECT name FROM schema_migrations")}


async def _defined(db: asyncpg.Connection, applied: set[str], *kinds: str) -> list[str]:
    if LAST_OF_FORMAT_1 in applied:
        return await ledger.names(db, *kinds)
    return _created(applied, *kinds)


def _created(applied: set[str], *kinds: str) -> list[str]:
    found = (each for m in bundled() if m.name in applied for each in _CREATE.findall(m.sql))
    return [name for kind, name in found if kind in kinds]
