"""The connection pool. Nothing is set on a session, so identity never outlasts a transaction."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias
from urllib.parse import parse_qs
from uuid import UUID

import asyncpg
import msgspec
import structlog

from storage import metrics
from storage.errors import Refusal, StartupError, unavailable
from storage.gathering import Answer, Gatherer, Question
from storage.schema.migrations import FORMAT

if TYPE_CHECKING:
    Connection: TypeAlias = asyncpg.Connection | asyncpg.pool.PoolConnectionProxy
else:
    Connection = asyncpg.Connection

BulkQuery = Callable[[Connection, list[Question]], Awaitable[Sequence[Answer]]]

log = structlog.get_logger()

ACQUIRE_TIMEOUT = 3.0
# The node's own deadline, for a server that has stopped answering altogether.
WORK_TIMEOUT = 10.0
# A frozen node loses its locks before those who wait for them give up.
_TIMEOUTS = "SET LOCAL idle_in_transaction_session_timeout = '5s'; SET LOCAL lock_timeout = '7s'"

OUTAGES = (
    OSError,  # Includes TimeoutError.
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.TransactionRollbackError,
    asyncpg.LockNotAvailableError,
    asyncpg.IdleInTransactionSessionTimeoutError,
    asyncpg.ReadOnlySQLTransactionError,
)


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


async def _skip_reset(connection: Connection) -> None:
    """There is no session state to reset, so asyncpg's reset query is a wasted round trip."""


class Database:
    def __init__(self, pool: asyncpg.Pool) -> None:
        self.pool = pool
        self._gatherers: dict[object, Gatherer[Any, Any]] = {}

    @classmethod
    async def open(cls, url: str, size: int, *, pgbouncer: bool = False) -> "Database":
        pool = await asyncpg.create_pool(
            url,
            min_size=1,
            max_size=size,
            # Replacing a connection stalls its work, and the default does so every minute of chat.
            max_queries=5_000_000,
            server_settings=_signature(url),
            init=_set_codecs,
            reset=_skip_reset,
            # PgBouncer may give each transaction another server, which has prepared nothing.
            statement_cache_size=0 if pgbouncer else 500,
        )
        return cls(pool)

    async def close(self) -> None:
        # When it is cancelled, close() cuts the connections that are left.
        with suppress(*OUTAGES):
            await asyncio.wait_for(self.pool.close(), 2)

    @asynccontextmanager
    async def connection(self, timeout: float = WORK_TIMEOUT) -> AsyncIterator[Connection]:
        """A connection with the owner's rights. Outages leave here as `unavailable`."""
        asked_at = time.monotonic()
        try:
            # Not the pool's own timeout, which costs a task and two turns of the loop.
            async with asyncio.timeout(ACQUIRE_TIMEOUT):
                connection = await self.pool.acquire()
        except (*OUTAGES, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
            log.warning("no database connection", cause=type(error).__name__)
            raise unavailable("The database is busy or out of reach.") from error
        finally:
            metrics.POOL_WAIT.observe(time.monotonic() - asked_at)
        # Cancelling a query needs the server's cooperation. Cutting the connection does not.
        deadline = asyncio.get_running_loop().call_later(timeout, _cut, connection)
        try:
            yield connection
        except Refusal:
            raise
        except Exception as error:
            # asyncpg fails in many ways when its connection goes between two of its steps.
            if not isinstance(error, OUTAGES) and not _is_lost(connection):
                raise
            log.warning("database call failed", cause=type(error).__name__)
            raise unavailable("The database did not answer.") from error
        except asyncio.CancelledError:
            _cut(connection)
            raise
        finally:
            deadline.cancel()
            with suppress(*OUTAGES, asyncpg.InterfaceError):
                await self.pool.release(connection, timeout=ACQUIRE_TIMEOUT)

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

    @asynccontextmanager
    async def transaction(
        self, caller: UUID | None, *, snapshot: bool = False, timeout: float = WORK_TIMEOUT
    ) -> AsyncIterator[Connection]:
        """Runs as `caller` under row-level security, or with the owner's rights for None.

        A snapshot is read-only and sees the whole database at one moment.
        """
        begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if snapshot else "BEGIN"
        # Spelled out so that it is one round trip. A UUID needs no quoting.
        identity = f"SET LOCAL ROLE spotter_app; SET LOCAL spotter.caller = '{caller}'"
        # Cutting our end alone would leave the server at work, and holding its locks.
        limit = f"SET LOCAL statement_timeout = {timeout * 1000:.0f}"
        async with self.connection(timeout) as db:
            await db.execute(f"{begin}; {_TIMEOUTS}; {limit}; {identity if caller else ''}")
            try:
                yield db
            except Exception:
                if not _is_lost(db):
                    await db.execute("ROLLBACK")
                raise
            if await db.execute("COMMIT") != "COMMIT":
                raise RuntimeError("A database error was swallowed, so nothing was committed")


@asynccontextmanager
async def as_deck_reader(db: Connection) -> AsyncIterator[None]:
    """Within a caller's transaction, reads as the role that sees everyone's snapped location."""
    await db.execute("SET LOCAL ROLE spotter_deck")
    yield
    await db.execute("SET LOCAL ROLE spotter_app")


def _is_lost(connection: Connection) -> bool:
    try:
        return connection.is_closed()
    except asyncpg.InterfaceError:  # The pool has already taken a dead connection back.
        return True


def _cut(connection: Connection) -> None:
    if not _is_lost(connection):
        connection.terminate()
