"""Connections and transactions. Nothing is set on a session, so no identity outlasts one."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any, TypeAlias
from uuid import UUID

import asyncpg
import msgspec

from storage import database_url, tracing
from storage.errors import StartupError
from storage.gathering import Answer, Gatherer, Question
from storage.lease import Lease, Transaction
from storage.pool import Pool
from storage.server import FAILURES, Server, setting_up

Connection: TypeAlias = asyncpg.Connection
BulkQuery = Callable[[Connection, list[Question]], Awaitable[Sequence[Answer]]]

# The node's own deadline, for a server that has stopped answering altogether.
WORK_TIMEOUT = 10.0


async def connect(url: str, *, must_write: bool = True) -> asyncpg.Connection:
    """One direct connection, for commands. A failure tells the operator what to check."""
    server = Server(database_url.parse(url), must_write=must_write)
    try:
        return await server.connect()
    except FAILURES as error:
        raise StartupError(server.explain(error)) from None


async def set_codecs(connection: Connection) -> None:
    for name in ("json", "jsonb"):
        await connection.set_type_codec(
            name,
            schema="pg_catalog",
            encoder=lambda value: msgspec.json.encode(value).decode(),
            decoder=msgspec.json.decode,
        )
    await connection.set_type_codec("numeric", schema="pg_catalog", encoder=str, decoder=float)


class Database:
    def __init__(self, server: Server, size: int, pgbouncer: bool) -> None:
        """It connects when it is first used."""
        self.server = server
        self.pool = Pool(server, self._connect, size)
        self._pgbouncer = pgbouncer
        self._gatherers: dict[object, Gatherer[Any, Any]] = {}

    @classmethod
    async def open(cls, url: str, size: int, *, pgbouncer: bool = False) -> "Database":
        self = cls(Server(database_url.parse(url)), size, pgbouncer)
        self.pool.release(await self.pool.acquire(WORK_TIMEOUT))
        return self

    def beside(self, size: int) -> "Database":
        """Connections that never wait for this one's, and leave a server together with them."""
        return Database(self.server, size, self._pgbouncer)

    async def _connect(self) -> Connection:
        # PgBouncer may give each transaction another server, which has prepared nothing.
        db = await self.server.connect(statement_cache_size=0 if self._pgbouncer else 500)
        with setting_up(db):
            await set_codecs(db)
        if tracing.tracer:
            tracing.tracer.watch(db)
        return db

    async def close(self) -> None:
        self.pool.close()

    def connection(self, timeout: float = WORK_TIMEOUT) -> Lease:
        return Lease(self.pool, timeout)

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
        return Transaction(self.pool, timeout, caller, snapshot, opening)
