"""Brings a database up to date, in two steps: adding, and later finishing."""

import asyncio
import re
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import TypeVar

import asyncpg

from storage.errors import StartupError
from storage.postgres import connect, set_codecs
from storage.registry import AFTER_MIGRATING, SHIPPED
from storage.schema import definitions, extensions, ledger, previous_release, privileges
from storage.schema.migrations import FORMAT, LAST_OF_FORMAT_1, Migration, bundled

T = TypeVar("T")

_LOCK = int.from_bytes(b"spotter")
# Calls queue behind a change that waits for a table, so it gives way soon and tries again.
LOCK_TIMEOUT, PAUSE, PATIENCE = 0.2, 0.3, 120
_FOUNDATION = """
    CREATE TABLE IF NOT EXISTS schema_migrations (
        name text PRIMARY KEY,
        checksum text NOT NULL,
        applied_at timestamptz NOT NULL DEFAULT now()
    )
"""


async def migrate(url: str, *, finish: bool = False) -> list[str]:
    """Returns the names of what it applied. Without `finish`, the previous release keeps serving.

    A database that no release has served is finished at once.
    """
    async with _alone(url) as db:
        known, applied = bundled(), await _applied(db)
        pending = _pending(known, applied)
        if applied.keys() - {migration.name for migration in known} and not pending:
            return []  # A later release has been here, and its definitions stay.
        done = await _take_back_rights(db) if applied else []
        done += await _apply_all(db, [m for m in pending if not m.finishes])
        await extensions.share_with_deck(db)
        finishing = [m for m in pending if m.finishes]
        wanted = definitions.current(_format(pending))
        done += await _politely(db, partial(ledger.apply, db, wanted))
        if finish or LAST_OF_FORMAT_1 not in applied:
            await previous_release.require_gone(db)
            retired = await ledger.retired(db, wanted)
            await _politely(db, partial(ledger.drop, db, retired))
            done += await _apply_all(db, finishing)
            done += await _politely(db, partial(ledger.apply, db, definitions.current(FORMAT)))
        await set_codecs(db)
        for store in SHIPPED:
            await _politely(db, partial(store, db))
        for step in AFTER_MIGRATING:
            await _repeat(db, step)
        return done


async def migrate_to(url: str, migrations: Sequence[Migration]) -> None:
    """Only these, and no definitions: the tables as a backup of that time needs them."""
    async with _alone(url) as db:
        pending = _pending(migrations, await _applied(db))
        await _apply_all(db, sorted(pending, key=lambda migration: migration.finishes))


async def require_current(url: str) -> None:
    """What is newer is allowed, so that the previous release runs during an upgrade."""
    pending, lacking = await _inspect(url)
    if lacking := [m.name for m in pending if not m.finishes] + lacking:
        raise StartupError(f"The database lacks {lacking[0]}. Run `spotter migrate`.")


async def is_finished(url: str) -> bool:
    pending, _ = await _inspect(url)
    return not pending


async def _inspect(url: str) -> tuple[list[Migration], list[str]]:
    db = await connect(url)
    try:
        pending = _pending(bundled(), await _applied(db))
        return pending, await ledger.missing(db, definitions.current(_format(pending)))
    finally:
        await db.close()


@asynccontextmanager
async def _alone(url: str) -> AsyncIterator[asyncpg.Connection]:
    """A second run at the same time waits."""
    db = await connect(url)
    try:
        # Not in one statement, whose end the first run's CREATE INDEX CONCURRENTLY would await.
        while not await db.fetchval("SELECT pg_try_advisory_lock($1)", _LOCK):
            await asyncio.sleep(PAUSE)
        yield db
    except asyncpg.InsufficientPrivilegeError as error:
        raise StartupError(f"DATABASE_URL: this role must own the database: {error}") from error
    finally:
        await db.close()


async def _applied(db: asyncpg.Connection) -> dict[str, str]:
    if (encoding := await db.fetchval("SHOW server_encoding")) != "UTF8":
        raise StartupError(
            f"DATABASE_URL: the database is {encoding}. Create it with ENCODING UTF8."
        )
    if not await db.fetchval("SELECT to_regclass('schema_migrations')"):
        return {}
    return dict(map(tuple, await db.fetch("SELECT name, checksum FROM schema_migrations")))


def _pending(migrations: Sequence[Migration], applied: dict[str, str]) -> list[Migration]:
    for migration in migrations:
        if applied.get(migration.name, migration.checksum) != migration.checksum:
            raise StartupError(
                f"{migration.name} has changed since it was applied to this database. "
                "Restore the file, and put the change in a new migration."
            )
    return [migration for migration in migrations if migration.name not in applied]


def _format(pending: Sequence[Migration]) -> int:
    return FORMAT - 1 if any(migration.finishes for migration in pending) else FORMAT


async def _take_back_rights(db: asyncpg.Connection) -> list[str]:
    """Those that were granted since the last run, or under an earlier release."""
    roles = await _politely(db, partial(privileges.shut_out, db))
    return [f"REVOKE of {role}'s rights on Spotter's objects" for role in roles]


async def _apply_all(db: asyncpg.Connection, migrations: Sequence[Migration]) -> list[str]:
    await _prepare(db)
    for migration in migrations:
        try:
            if " CONCURRENTLY " in migration.sql:
                # No transaction can hold these, so such a file must be safe to run twice.
                for statement in re.findall(r"(?ms)^\w.*?;$", migration.sql):
                    await db.execute(statement)
                await _politely(db, partial(_note, db, migration))
            else:
                await _politely(db, partial(_apply, db, migration))
        except asyncpg.PostgresError as error:
            raise StartupError(f"{migration.name} failed and was rolled back: {error}") from error
    return [migration.name for migration in migrations]


async def _prepare(db: asyncpg.Connection) -> None:
    # Imported here because it is slow to load, and nodes never need it.
    from pgqueuer import AsyncpgDriver, Queries

    if not await _applied(db):
        await extensions.install_aside(db)
    await extensions.put_on_path(db)
    # The job queue's tables belong to pgqueuer, which installs and upgrades them itself.
    queue = Queries(AsyncpgDriver(db))
    if has_queue := await queue.schema_is_installed():
        await queue.upgrade()

    async def install() -> None:
        await db.execute(_FOUNDATION)
        if not has_queue:
            await queue.install()

    await _politely(db, install)


async def _apply(db: asyncpg.Connection, migration: Migration) -> None:
    await db.execute(migration.sql)
    await _note(db, migration)


async def _note(db: asyncpg.Connection, migration: Migration) -> None:
    sql = "INSERT INTO schema_migrations VALUES ($1, $2)"
    await db.execute(sql, migration.name, migration.checksum)


async def _repeat(db: asyncpg.Connection, step: str) -> None:
    has_more = True
    while has_more:
        # Either means that an erasure or an import got in its way.
        with suppress(asyncpg.DeadlockDetectedError, asyncpg.ForeignKeyViolationError):
            has_more = await db.fetchval(step)


async def _politely(db: asyncpg.Connection, change: Callable[[], Awaitable[T]]) -> T:
    """In one transaction, which starts over rather than hold up the nodes."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(asyncpg.LockNotAvailableError, asyncpg.DeadlockDetectedError):
            async with db.transaction():
                await db.execute(f"SET LOCAL lock_timeout = {LOCK_TIMEOUT * 1000:.0f}")
                async with privileges.guarding(db):
                    return await change()
        await asyncio.sleep(PAUSE)
    raise StartupError(
        f"A table has been in use for {PATIENCE} s, as by a backup or an export. "
        "Nothing is half applied: run `spotter migrate` again."
    )
