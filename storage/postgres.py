"""Connections and transactions. Nothing is set on a session, so no identity outlasts one."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any, TypeAlias
from urllib.parse import parse_qs
from uuid import UUID

import asyncpg
import msgspec

from storage import tracing
from storage.errors import StartupError
from storage.gathering import Answer, Gatherer, Question
from storage.lease import Lease, Transaction
from storage.pool import Pool
from storage.schema.migrations import FORMAT

Connection: TypeAlias = asyncpg.Connection
BulkQuery = Callable[[Connection, list[Question]], Awaitable[Sequence[Answer]]]

# The node's own deadline, for a server that has stopped answering altogether.
WORK_TIMEOUT = 10.0


async def connect(url: str) -> asyncpg.Connection:
    """One direct connection, for commands. A failure tells the operator what to check."""
    try:
        connection: asyncpg.Connection = await asyncpg.connect(
            url, timeout=10, statement_cache_size=0, server_settings=_signature(url)
        )
    except (OSError, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        cause = str(error) or "no answer"
        raise StartupError(f"DATABASE_URL: cannot connect to Postgres: {cause}") from error
    return connection


def _signature(url: str) -> dict[str, str]:
    """Lets `spotter migrate --finish` tell our connections from those of an earlier release."""
    given = parse_qs(url.partition("?")[2]).get("application_name", [""])[-1]
    return {"application_name": f"{given} spotter/{FORMAT}".lstrip()}


async def _set_codecs(connection: Connection) -> None:
    for name in ("json", "jsonb"):
        await connection.set_type_codec(
            name,
            schema="pg_catalog",
            encoder=lambda value: msgspec.json.encode(value).decode(),
            decoder=msgspec.json.decode,
        )
    await connection.set_type_codec("numeric", schema="pg_catalog", encoder=str, decoder=float)


class Database:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._gatherers: dict[object, Gatherer[Any, Any]] = {}

    @classmethod
    async def open(cls, url: str, size: int, *, pgbouncer: bool = False) -> "Database":
        async def connect() -> Connection:
            db = await asyncpg.connect(
                url,
                server_settings=_signature(url),
                # PgBouncer may give each transaction another server, which has prepared nothing.
                statement_cache_size=0 if pgbouncer else 500,
                max_cached_statement_lifetime=0,
            )
            try:
                await _set_codecs(db)
            except BaseException:
                db.terminate()
                raise
            if tracing.tracer:
                tracing.tracer.watch(db)
            return db

        pool = Pool(connect, size)
        pool.release(await pool.acquire(WORK_TIMEOUT))
        return cls(pool)

    async def close(self) -> None:
        self._pool.close()

    def connection(self, timeout: float = WORK_TIMEOUT) -> Lease:
        return Lease(self._pool, timeout)

    def ask(self, query: BulkQuery[Question, Answer], question: Question) -> Awaitable[Answer]:
        """With the owner's rights. A crowd that asks at once shares one run of the query."""
        if query not in self._gatherers:
            self._gatherers[query] = Gatherer(partial(self._answer_all, query))
        return self._gatherers[query].ask(question)

    async def _answer_all(
        self, query: BulkQuery[Question, Answer], questions: list[Question]
    ) -> Sequence[Answer]:
        async with self.connection() as db:
            return await query(db, questions)

    def transaction(
        self,
        caller: UUID | None,
        *,
        snapshot: bool = False,
        timeout: float = WORK_TIMEOUT,
        opening: str = "",
    ) -> Transaction:
        """Runs as `caller` under row-level security, or with the owner's rights for None.

        A snapshot is read-only and sees the whole database at one moment. An `opening` is a query
        that shares the round trip of BEGIN.
        """
        return Transaction(self._pool, timeout, caller, snapshot, opening)
