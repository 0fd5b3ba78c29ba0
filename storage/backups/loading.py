"""Restores a backup: the schema from our own migrations, and the data in one transaction."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from itertools import islice
from pathlib import Path

import asyncpg

from storage.backups import dump_file
from storage.backups.dump_file import Table
from storage.errors import StartupError
from storage.migrate import migrate, migrate_to
from storage.postgres import connect
from storage.schema import ledger
from storage.schema.migrations import Migration, bundled

ROWS_AT_ONCE = 1000

_OWN_TABLES = """
    SELECT relname, oid::regclass::text AS quoted, relforcerowsecurity FROM pg_class c
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
"""
_FOREIGN_KEYS = """
    SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)
    FROM pg_constraint WHERE contype = 'f' AND connamespace = 'public'::regnamespace
"""
_TRIGGERS = """
    SELECT tgrelid::regclass::text, quote_ident(tgname),
        CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' ELSE '' END
    FROM pg_trigger t JOIN pg_class c ON c.oid = tgrelid
    WHERE relnamespace = 'public'::regnamespace AND NOT tgisinternal AND tgenabled <> 'D'
"""


async def restore(url: str, file: Path) -> int:
    """Returns how many rows it loaded. An older release's backup is migrated once it is in."""
    migrations = _migrations_of(file)
    db = await connect(url)
    try:
        await _require_empty(db, migrations)
        await migrate_to(url, migrations)
        async with db.transaction():
            await db.execute("SET LOCAL statement_timeout = 0")
            loaded = await _load(db, file, migrations)
    except asyncpg.PostgresError as error:
        # Its message alone: the detail quotes people's data.
        raise StartupError(f"{file} did not load, and nothing was kept: {error.args[0]}") from None
    finally:
        await db.close()
    await migrate(url, finish=True)
    return loaded


def _migrations_of(file: Path) -> list[Migration]:
    applied, known = dump_file.applied_migrations(file), bundled()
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


async def _load(db: asyncpg.Connection, file: Path, migrations: list[Migration]) -> int:
    # The ledger says which definitions this database has, whichever the backup's had.
    tables = [table for table in await db.fetch(_OWN_TABLES) if table[0] != ledger.TABLE]
    names, everything = {t["relname"] for t in tables}, ", ".join(t["quoted"] for t in tables)
    await db.execute(f"LOCK {everything}")
    await _require_empty(db, migrations)
    loaded = 0
    async with _unguarded(db, tables):
        # The backup has the rows that migrations insert too, perhaps edited since.
        await db.execute(f"TRUNCATE {everything}")
        for item in dump_file.read(file):
            if not isinstance(item, Table):
                await db.execute("SELECT setval($1::text, $2, $3)", *item)
            elif item.name in names:
                source = _chunks(item.rows)
                status = await db.copy_to_table(item.name, columns=item.columns, source=source)
                loaded += int(status.removeprefix("COPY "))
            elif item.name not in (ledger.TABLE, "spatial_ref_sys"):  # PostGIS brings its own.
                raise StartupError(f"{file} has a table that Spotter does not: {item.name}.")
    await db.execute(f"ANALYZE {everything}")
    return loaded


@asynccontextmanager
async def _unguarded(db: asyncpg.Connection, tables: list[asyncpg.Record]) -> AsyncIterator[None]:
    """Lifts what stands in COPY's way, by means that a plain owner has. A rollback undoes it too.

    Foreign keys form circles, and adding them back checks every row.
    """
    lifted: list[tuple[str, str, str]] = []
    for table, name, definition in await db.fetch(_FOREIGN_KEYS):
        lifted.append((table, f"DROP CONSTRAINT {name}", f"ADD CONSTRAINT {name} {definition}"))
    for table, name, mode in await db.fetch(_TRIGGERS):
        lifted.append((table, f"DISABLE TRIGGER {name}", f"ENABLE {mode} TRIGGER {name}"))
    for _, table, is_forced in tables:
        if is_forced:
            lifted.append((table, "NO FORCE ROW LEVEL SECURITY", "FORCE ROW LEVEL SECURITY"))
    for table, lift, _ in lifted:
        await db.execute(f"ALTER TABLE {table} {lift}")
    yield
    for table, _, put_back in lifted:
        await db.execute(f"ALTER TABLE {table} {put_back}")


async def _chunks(rows: Iterator[bytes]) -> AsyncIterator[bytes]:
    while chunk := b"".join(islice(rows, ROWS_AT_ONCE)):
        yield chunk
