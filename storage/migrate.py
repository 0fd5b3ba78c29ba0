"""Applies the files in migrations/, each once and in a transaction of its own."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources

import asyncpg

from storage.errors import StartupError
from storage.postgres import connect

_LOCK = int.from_bytes(b"spotter")


@dataclass(frozen=True)
class Migration:
    name: str
    sql: str

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.sql.encode()).hexdigest()


def bundled() -> list[Migration]:
    files = (file for file in resources.files("migrations").iterdir() if file.name.endswith(".sql"))
    return [Migration(f.name, f.read_text("utf-8")) for f in sorted(files, key=lambda f: f.name)]


async def migrate(url: str, migrations: Sequence[Migration] | None = None) -> list[str]:
    """Returns the names of those that it applied. A second run at the same time waits."""
    db = await connect(url)
    try:
        await db.execute("SELECT pg_advisory_lock($1)", _LOCK)
        pending = await _pending(db, migrations or bundled())
        await _prepare(db)
        for migration in pending:
            await _apply(db, migration)
        return [migration.name for migration in pending]
    except asyncpg.InsufficientPrivilegeError as error:
        raise StartupError(f"DATABASE_URL: this role must own the database: {error}") from error
    finally:
        await db.close()


async def require_current(url: str) -> None:
    """Newer migrations are allowed, so that the previous release runs during an upgrade."""
    db = await connect(url)
    try:
        if pending := await _pending(db, bundled()):
            raise StartupError(f"The database lacks {pending[0].name}. Run `spotter migrate`.")
    finally:
        await db.close()


async def _pending(db: asyncpg.Connection, migrations: Sequence[Migration]) -> list[Migration]:
    if (encoding := await db.fetchval("SHOW server_encoding")) != "UTF8":
        raise StartupError(
            f"DATABASE_URL: the database is {encoding}. Create it with ENCODING UTF8."
        )
    applied: dict[str, str] = {}
    if await db.fetchval("SELECT to_regclass('schema_migrations')"):
        rows = await db.fetch("SELECT name, checksum FROM schema_migrations")
        applied = {row["name"]: row["checksum"] for row in rows}
    for migration in migrations:
        if applied.get(migration.name, migration.checksum) != migration.checksum:
            raise StartupError(
                f"{migration.name} has changed since it was applied to this database. "
                "Restore the file, and put the change in a new migration."
            )
    return [migration for migration in migrations if migration.name not in applied]


async def _prepare(db: asyncpg.Connection) -> None:
    # Imported here because it is slow to load, and nodes never need it.
    from pgqueuer import AsyncpgDriver, Queries

    await db.execute("""
        CREATE TABLE IF NOT EXISTS schema_migrations (
            name text PRIMARY KEY,
            checksum text NOT NULL,
            applied_at timestamptz NOT NULL DEFAULT now()
        )
    """)
    # The job queue's tables belong to pgqueuer, which installs and upgrades them itself.
    queue = Queries(AsyncpgDriver(db))
    await (queue.upgrade() if await queue.schema_is_installed() else queue.install())


async def _apply(db: asyncpg.Connection, migration: Migration) -> None:
    try:
        async with db.transaction():
            await db.execute(migration.sql)
            await db.execute(
                "INSERT INTO schema_migrations VALUES ($1, $2)", migration.name, migration.checksum
            )
    except asyncpg.PostgresError as error:
        raise StartupError(f"{migration.name} failed and was rolled back: {error}") from error
