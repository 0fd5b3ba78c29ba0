"""Checks of Postgres: the server, the schema, its roles, the worker and the replica."""

import time
from collections.abc import AsyncIterator

from handlers.core.settings import Settings
from rt.doctor.findings import Finding, clock, failure, ok, warning
from storage import backlog, checkup, database_url, migrate, replica
from storage.errors import StartupError
from storage.postgres import Connection, connect
from storage.schema import privileges
from storage.server import FAILURES, Server

OLDEST_VERSION = 15
# Seconds.
REPLICA_PATIENCE, WORKER_PATIENCE = 2, 60


async def check_database(settings: Settings) -> AsyncIterator[Finding]:
    for text in database_url.parse(settings.database_url).warnings:
        yield warning(text)
    db = await connect(settings.database_url)
    try:
        async for finding in _server(db, settings):
            yield finding
        await migrate.require_current(settings.database_url)
        async for finding in _schema(db, settings):
            yield finding
        if settings.database_replica_url:
            yield await _replica(db, settings.database_replica_url)
    finally:
        db.terminate()


async def _server(db: Connection, settings: Settings) -> AsyncIterator[Finding]:
    asked_at, server = time.time(), await checkup.server(db)
    for finding in clock("DATABASE_URL", server.now.timestamp(), asked_at, time.time()):
        yield finding
    if server.version < OLDEST_VERSION:
        raise StartupError(f"DATABASE_URL: PostgreSQL {OLDEST_VERSION} or later is needed.")
    yield ok(f"PostgreSQL {server.version} takes writes.")
    for name in server.unsafe_settings:
        yield warning(
            f"DATABASE_URL: {name} is off, so a crash loses what was acknowledged. Turn it on."
        )
    if server.free_connections < settings.database_pool_size + 3 and not settings.pgbouncer:
        yield warning(
            "DATABASE_POOL_SIZE: Postgres has no room for another node's connections. "
            "Lower it, raise max_connections, or use PgBouncer."
        )


async def _schema(db: Connection, settings: Settings) -> AsyncIterator[Finding]:
    if await migrate.is_finished(settings.database_url):
        yield ok("The schema is up to date.")
    else:
        yield warning("An upgrade is half done. Run `spotter migrate --finish` when it can be.")
    problems = await checkup.role_problems(db) + await privileges.outsiders(db)
    for problem in problems:
        yield failure(f"DATABASE_URL: {problem}")
    if not problems:
        yield ok("Roles and grants are in order.")
        if (await backlog.measure(db)).worker_silence < WORKER_PATIENCE:
            yield ok("A worker is running.")
        else:
            yield warning(
                "No worker has run lately, so no mail or push leaves. Start `spotter worker`."
            )


async def _replica(primary: Connection, url: str) -> Finding:
    server = Server(database_url.parse(url, "DATABASE_REPLICA_URL"), must_write=False)
    [position] = await replica.positions(primary, [None])
    try:
        db = await server.connect()
        try:
            if await replica.has_reached(db, position, REPLICA_PATIENCE):
                return ok("The replica keeps up.")
        finally:
            db.terminate()
    except FAILURES as error:
        return failure(server.explain(error))
    return failure(
        f"DATABASE_REPLICA_URL: it has not caught up within {REPLICA_PATIENCE} s. "
        "It must be a streaming standby of DATABASE_URL, with its replay running."
    )
