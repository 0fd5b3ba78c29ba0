"""One use of a pooled connection. Outages leave it as `unavailable`."""

import asyncio
import time
from uuid import UUID

import asyncpg
import structlog

from storage import metrics, tracing
from storage.errors import Refusal, unavailable
from storage.pool import Pool
from storage.server import FAILURES, ReadOnly

log = structlog.get_logger()

ACQUIRE_TIMEOUT = 3.0
# A frozen node loses its locks before those who wait for them give up.
_IDLE_TIMEOUT = "SET LOCAL idle_in_transaction_session_timeout = '5s'"
_WRITE = f"BEGIN; {_IDLE_TIMEOUT}; SET LOCAL lock_timeout = '7s'"
_SNAPSHOT = f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {_IDLE_TIMEOUT}"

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


class Lease:
    """A connection with the owner's rights, for one block."""

    __slots__ = ("_db", "_deadline", "_pool", "_timeout")

    def __init__(self, pool: Pool, timeout: float) -> None:
        self._pool = pool
        self._timeout = timeout

    async def __aenter__(self) -> asyncpg.Connection:
        asked_at = time.monotonic()
        try:
            db = self._db = await self._pool.acquire(ACQUIRE_TIMEOUT)
        except FAILURES as error:
            self._pool.server.trouble.note(self._pool.server.explain(error))
            raise unavailable("The database is busy or out of reach.") from error
        finally:
            metrics.POOL_WAIT.observe(time.monotonic() - asked_at)
        # Cancelling a query needs the server's cooperation. Cutting the connection does not.
        self._deadline = asyncio.get_running_loop().call_later(self._timeout, db.terminate)
        try:
            await self._begin("ROLLBACK; " if db.is_in_transaction() else "")
        except BaseException as error:
            await self.__aexit__(None, error, None)
            raise
        return db

    async def __aexit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._release(error)

    async def _begin(self, left_over: str) -> None:
        """`left_over` ends the snapshot of the connection's last user."""
        if left_over:
            await self._db.execute(left_over)

    def _shows_demotion(self, error: BaseException) -> bool:
        return isinstance(error, ReadOnly | asyncpg.ReadOnlySQLTransactionError)

    def _release(self, error: BaseException | None) -> None:
        db = self._db
        self._deadline.cancel()
        # asyncpg fails in many ways when its connection goes between two of its steps.
        is_outage = error and (isinstance(error, OUTAGES) or db.is_closed())
        if isinstance(error, asyncio.CancelledError):
            db.terminate()
        if error and self._shows_demotion(error):
            self._pool.server.trouble.note(self._pool.server.explain(error))
            self._pool.server.leave()
        self._pool.release(db)
        if is_outage and isinstance(error, Exception) and not isinstance(error, Refusal):
            log.warning("database call failed", cause=type(error).__name__)
            raise unavailable("The database did not answer.") from error


class Transaction(Lease):
    __slots__ = ("_caller", "_is_snapshot", "_opening", "opening_found")

    def __init__(
        self, pool: Pool, timeout: float, caller: UUID | None, is_snapshot: bool, opening: str
    ) -> None:
        super().__init__(pool, timeout)
        self._caller = caller
        self._is_snapshot = is_snapshot
        self._opening = opening

    async def _begin(self, left_over: str) -> None:
        begin = _SNAPSHOT if self._is_snapshot else _WRITE
        # Cutting our end alone would leave the server at work, and holding its locks.
        sql = f"{left_over}{begin}; SET LOCAL statement_timeout = {self._timeout * 1000:.0f};"
        if tracing.tracer:
            sql += f"SET LOCAL spotter.traceparent = '{tracing.tracer.traceparent()}';"
        if self._caller:
            # Spelled out so that it is one round trip. A UUID needs no quoting.
            sql += f"SET LOCAL ROLE spotter_app; SET LOCAL spotter.caller = '{self._caller}';"
        self.opening_found = await self._db.execute(sql + self._opening) != "SELECT 0"

    async def __aexit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        db = self._db
        if self._is_snapshot and not error and self._pool.pass_on(db):
            self._deadline.cancel()
            return
        try:
            if not error and await db.execute("COMMIT") != "COMMIT":
                raise RuntimeError("A database error was swallowed, so nothing was committed")
            if isinstance(error, Exception) and not db.is_closed():
                await db.execute("ROLLBACK")
        except BaseException as failure:
            self._release(failure)
            raise
        self._release(error)

    def _shows_demotion(self, error: BaseException) -> bool:
        """A snapshot refuses writes on any server."""
        return not self._is_snapshot and super()._shows_demotion(error)
