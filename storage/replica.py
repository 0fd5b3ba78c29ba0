"""Reading from a streaming replica, once it has all that the primary had when the read began.

So a read sees its caller's writes and every block, exactly as it would on the primary.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar
from uuid import UUID

import asyncpg

from storage import database_url, metrics
from storage.errors import Refusal
from storage.lease import Transaction
from storage.pool import Pool
from storage.postgres import WORK_TIMEOUT, Connection, Database
from storage.server import Server

T = TypeVar("T")

# How long a read waits for the replica to catch up, and for any sign of life.
CATCH_UP, SIGN_OF_LIFE = 0.05, 1.0
# After either wait in vain, reads go straight to the primary for this long.
REST = 2.0

_POSITION = "SELECT server_identifier(), wal_timeline(), pg_current_wal_flush_lsn()"
# Positions compare only within one history, and a replica that was left behind has another.
_HAS_REACHED = """
    SELECT pg_is_in_recovery() AND server_identifier() = $1 AND timeline = $2
        AND pg_last_wal_replay_lsn() >= $3
    FROM primary_state
"""


class WalPosition(NamedTuple):
    server: int
    timeline: str
    lsn: int


class Behind(Exception):
    pass


class Replica:
    def __init__(self, primary: Database, url: str, size: int, pgbouncer: bool) -> None:
        parsed = database_url.parse(url, "DATABASE_REPLICA_URL")
        self.database = Database(Server(parsed, must_write=False), size, pgbouncer)
        self._primary = primary
        self._resting_until = 0.0

    async def read(self, caller: UUID, body: Callable[[Connection], Awaitable[T]]) -> T | None:
        """None if the primary has to do it."""
        outcome = "behind"
        if time.monotonic() >= self._resting_until:
            position = await self._primary.ask(positions, None)
            try:
                async with _CaughtUp(self.database.pool, caller, position) as db:
                    result = await body(db)
            except Behind:
                pass
            except (Refusal, asyncpg.PostgresError, TimeoutError) as error:
                if isinstance(error, Refusal) and error.code != "unavailable":
                    raise
                outcome = "failed"
            else:
                metrics.REPLICA_READS.labels("replica").inc()
                return result
            self._resting_until = time.monotonic() + REST
        metrics.REPLICA_READS.labels(outcome).inc()
        return None


async def positions(db: Connection, askers: list[None]) -> Sequence[WalPosition | None]:
    """None on a service that has no such log."""
    with suppress(asyncpg.FeatureNotSupportedError, asyncpg.ObjectNotInPrerequisiteStateError):
        [row] = await db.fetch(_POSITION)
        return [WalPosition(*row)] * len(askers)
    return [None] * len(askers)


async def has_reached(db: Connection, position: WalPosition | None, within: float) -> bool:
    deadline = time.monotonic() + within
    while position and not await db.fetchval(_HAS_REACHED, *position):
        if time.monotonic() > deadline:
            return False
        await asyncio.sleep(0.002)
    return position is not None


class _CaughtUp(Transaction):
    __slots__ = ("_position",)

    def __init__(self, pool: Pool, caller: UUID, position: WalPosition | None) -> None:
        super().__init__(pool, WORK_TIMEOUT, caller, is_snapshot=True, opening="")
        self._position = position

    async def __aenter__(self) -> Connection:
        async with asyncio.timeout(SIGN_OF_LIFE):
            return await super().__aenter__()

    async def _begin(self, left_over: str) -> None:
        if left_over:
            await self._db.execute(left_over)
        if not await has_reached(self._db, self._position, CATCH_UP):
            raise Behind
        await super()._begin("")
