"""Restores a backup: the schema from our own migrations, and the data in one transaction."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import asyncpg

from storage.backups import dump_file
from storage.backups.dump_file import Table
from storage.errors import StartupError
from storage.migrate import migrate, migrate_to
from storage.postgres import connect
from storage.schema import ledger, ours
from storage.schema.migrations import Migration, bundled

ROWS_AT_ONCE = 1000

# Ours, and those of the operator's that the backup has too. Their others are never touched.
_TARGETS = """
    SELECT oid, relname, relkind = 'r' AS is_table, oid::regclass::text AS quoted,
        relforcerowsecurity,
        ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid) AS columns
    FROM pg_class c
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'S')
        AND (oid = ANY ($1) OR relname = ANY ($2))
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
"""
_FOREIGN_KEYS = """
    SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)
    FROM pg_constraint
    WHERE contype = 'f' AND conparentid = 0 AND (conrelid = ANY ($1) OR confrelid = ANY ($1))
"""
_TRIGGERS = """
    SELECT tgrelid::regclass::text, quote_ident(tgname),
        CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' ELSE '' END
    FROM pg_trigger WHERE tgrelid = ANY ($1) AND NOT tgisinternal AND tgenabled <> 'D'
"""
# The ledger says which definitions this database has, whichever the backup's had, and PostGIS
# brings its own table.
_NEVER_LOADED = ledger.TABLE, "spatial_ref_sys"


class Loaded(NamedTuple):
    rows: int
    # The operator's own tables, columns and sequences for which this database has no place.
    skipped: list[str]


async def restore(url: str, file: Path) -> Loaded:
    """An older release's backup is migrated once it is in."""
    contents = dump_file.contents(file)
    migrations = _migrations_of(file, contents.migrations)
    db = await connect(url)
    try:
        await _require_empty(db, migrations)
        await migrate_to(url, migrations)
        async with db.transaction():
            await db.execute("SET LOCAL statement_timeout = 0")
            loaded = await _load(db, file, migrations, contents.names)
    except asyncpg.PostgresError as error:
        # Its message alone: the detail quotes people's data.
        raise StartupError(f"{file} did not load, and nothing was kept: {error.args[0]}") from None
    finally:
        await db.close()
    await migrate(url, finish=True)
    return loaded


def _migrations_of(file: Path, applied: dict[str, str]) -> list[Migration]:
    known = bundled()
    if unknown := applied.items() - {(m.name, m.checksum) for m in known}:
        raise StartupError(
            f"{file} was made with a {min(unknown)[0]} that this release lacks. "
            "Restore it with the release that made it, or a later one."
        )
    return [migration for migration in known if migration.name in applied]


async def _require_empty(db: asyncpg.Connection, migrations: list[Migration]) -> None:
    if not await db.fetchval("SELECT to_regclass('users')"):
        return
    advice = "Restore into a new, empty one."
    if await db.fetchval("SELECT EXISTS (SELECT FROM users) OR (SELECT count(*) > 1 FROM tenants)"):
        raise StartupError(f"DATABASE_URL: this database is in use. {advice}")
    later = "SELECT EXISTS (SELECT FROM schema_migrations WHERE name <> ALL ($1))"
    if await db.fetchval(later, [migration.name for migration in migrations]):
        raise StartupError(f"DATABASE_URL: this database is newer than the backup. {advice}")


async def _load(
    db: asyncpg.Connection, file: Path, migrations: list[Migration], names: list[str]
) -> Loaded:
    found = await db.fetch(_TARGETS, await ours.relations(db), names)
    targets = {each["relname"]: each for each in found if each["relname"] not in _NEVER_LOADED}
    tables = [target for target in targets.values() if target["is_table"]]
    everything = ", ".join(table["quoted"] for table in tables)
    await db.execute(f"LOCK {everything}")
    await _require_empty(db, migrations)
    loaded, skipped = 0, []
    async with _unguarded(db, tables):
        # The backup has the rows that migrations insert too, perhaps edited since.
        await db.execute(f"TRUNCATE {everything}")
        for item in dump_file.read(file):
            if (target := targets.get(item.name)) is None:
                if item.name not in _NEVER_LOADED:
                    skipped.append(item.name)
            elif not isinstance(item, Table):
                await db.execute("SELECT setval($1::oid, $2, $3)", target["oid"], *item[1:])
            else:
                if added := [name for name in item.columns if name not in target["columns"]]:
                    skipped += (f"{item.name}.{name}" for name in added)
                    item = item.without(added)
                source = _chunks(item.rows)
                status = await db.copy_to_table(item.name, columns=item.columns, source=source)
                loaded += int(status.removeprefix("COPY "))
    await db.execute(f"ANALYZE {everything}")
    return Loaded(loaded, skipped)


@asynccontextmanager
async def _unguarded(db: asyncpg.Connection, tables: list[asyncpg.Record]) -> AsyncIterator[None]:
    """Lifts what stands in COPY's way, by means that a plain owner has. A rollback undoes it too.

    Foreign keys form circles, and adding them back checks every row.
    """
    lifted: list[tuple[str, str, str]] = []
    oids = [table["oid"] for table in tables]
    for table, name, definition in await db.fetch(_FOREIGN_KEYS, oids):
        lifted.append((table, f"DROP CONSTRAINT {name}", f"ADD CONSTRAINT {name} {definition}"))
    for table, name, mode in await db.fetch(_TRIGGERS, oids):
        lifted.append((table, f"DISABLE TRIGGER {name}", f"ENABLE {mode} TRIGGER {name}"))
    for table in (each["quoted"] for each in tables if each["relforcerowsecurity"]):
        lifted.append((table, "NO FORCE ROW LEVEL SECURITY", "FORCE ROW LEVEL SECURITY"))
    for table, lift, _ in lifted:
        await db.execute(f"ALTER TABLE {table} {lift}")
    yield
    for table, _, put_back in lifted:
        await db.execute(f"ALTER TABLE {table} {put_back}")


async def _chunks(rows: Iterator[bytes]) -> AsyncIterator[bytes]:
    while chunk := b"".join(islice(rows, ROWS_AT_ONCE)):
        yield chunk
