"""Finds the Postgres server that a URL leads to now, and leaves one that it no longer does."""

import asyncio
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from weakref import WeakSet

import asyncpg

from storage.database_url import DatabaseUrl
from storage.trouble import Trouble

# How long a host has to itself before the next is tried as well.
HEAD_START = 0.25

# Through a pooler, only a query tells what is behind it.
STANDING = """
    SELECT pg_postmaster_start_time(),
        current_setting('transaction_read_only')::bool AS is_read_only
"""

FAILURES = (OSError, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError)


class ReadOnly(OSError):
    pass


class Server:
    def __init__(self, url: DatabaseUrl, *, must_write: bool = True) -> None:
        self.url = url
        self.trouble = Trouble("the database is failing")
        # It tells one server from another, and from itself before a restart.
        self.started_at: datetime | None = None
        self._must_write = must_write
        self._addresses = list(url.addresses)
        self._connections: WeakSet[asyncpg.Connection] = WeakSet()

    async def connect(self, statement_cache_size: int = 0) -> asyncpg.Connection:
        """To the first host that will do, beginning with the last one that did."""
        tries = {
            asyncio.create_task(self._try(address, n * HEAD_START, statement_cache_size)): address
            for n, address in enumerate(self._addresses)
        }
        chosen = None
        try:
            chosen = await _first_success(list(tries))
        finally:
            for each in tries.keys() - {chosen}:
                each.cancel()
                each.add_done_callback(_discard)
        db, started_at = chosen.result()
        self._addresses.sort(key=lambda address: address != tries[chosen])
        self._settle_on(started_at)
        self._connections.add(db)
        return db

    async def check(self, db: asyncpg.Connection) -> None:
        """Of a connection that has been open for a while. Raises ReadOnly."""
        started_at = await self._standing(db)
        self._connections.discard(db)
        self._settle_on(started_at)
        self._connections.add(db)

    def leave(self) -> None:
        """Cuts every connection, also those in use."""
        for db in list(self._connections):
            db.terminate()
        self._connections.clear()

    def explain(self, error: BaseException) -> str:
        return f"{self.url.setting}: {_cause(error)}"

    def _settle_on(self, started_at: datetime) -> None:
        # A server that has vanished never closes its connections, and calls would wait on each.
        if started_at != self.started_at and self._must_write:
            self.leave()
        self.started_at = started_at

    async def _standing(self, db: asyncpg.Connection) -> datetime:
        [row] = await db.fetch(STANDING)
        started_at: datetime = row[0]
        if row["is_read_only"] and self._must_write:
            raise ReadOnly
        return started_at

    async def _try(
        self, address: str, delay: float, statement_cache_size: int
    ) -> tuple[asyncpg.Connection, datetime]:
        await asyncio.sleep(delay)
        async with asyncio.timeout(self.url.timeout):
            db = await asyncpg.connect(
                address,
                server_settings={"application_name": self.url.application_name},
                statement_cache_size=statement_cache_size,
                max_cached_statement_lifetime=0,
            )
            with setting_up(db):
                _set_socket_options(db, self.url)
                return db, await self._standing(db)


@contextmanager
def setting_up(db: asyncpg.Connection) -> Iterator[None]:
    """Closes a new connection on any error."""
    try:
        yield
    except BaseException as error:
        was_cut = db.is_closed()
        db.terminate()
        # asyncpg fails in many ways when its connection goes between two of its steps.
        if was_cut and isinstance(error, Exception) and not isinstance(error, FAILURES):
            raise ConnectionResetError from error
        raise


Try = asyncio.Task[tuple[asyncpg.Connection, datetime]]


async def _first_success(tries: list[Try]) -> Try:
    waiting = set(tries)
    while waiting:
        done, waiting = await asyncio.wait(waiting, return_when=asyncio.FIRST_COMPLETED)
        for each in done:
            if not each.exception():
                return each
    # A standby's being read-only says less than another host's wrong password.
    errors = [error for each in tries if (error := each.exception())]
    raise min(errors, key=lambda error: isinstance(error, OSError))


def _discard(lost: Try) -> None:
    if not lost.cancelled() and not lost.exception():
        lost.result()[0].terminate()


def _set_socket_options(db: asyncpg.Connection, url: DatabaseUrl) -> None:
    """This is the one place that reaches into asyncpg."""
    link = db._transport.get_extra_info("socket")  # type: ignore[attr-defined]
    if link.family in (socket.AF_INET, socket.AF_INET6):
        for option in url.socket_options:
            link.setsockopt(*option)


def _cause(error: BaseException) -> str:
    """Only the server's own words are quoted. The driver's may repeat the URL."""
    match error:
        case ReadOnly() | asyncpg.ReadOnlySQLTransactionError():
            return "Postgres is read-only. Name the primary, or every host that may become it."
        case asyncpg.InvalidPasswordError():
            return "Postgres refused the user or the password."
        case asyncpg.TooManyConnectionsError():
            return "Postgres has no free connection. Lower DATABASE_POOL_SIZE, or use PgBouncer."
        case asyncpg.PostgresError():
            return f"Postgres says: {error.args[0]}."
        case asyncpg.InterfaceError() | ValueError():
            return "the driver cannot use it. Check sslmode, and the files that it needs."
        case _:
            return explain_network(error, "Postgres", "Check sslmode and sslrootcert.")


def explain_network(error: BaseException, server: str, tls_advice: str) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"the certificate of {server} is not trusted, or is for another name. {tls_advice}"
            )
        case ssl.SSLError():
            return f"TLS with {server} failed. {tls_advice}"
        case socket.gaierror():
            return "the host's name is unknown. Check its spelling, and this machine's DNS."
        case FileNotFoundError() | PermissionError():
            return "a file that it names is missing, or may not be read."
        case TimeoutError():
            return f"{server} did not answer in time. Check the host, the firewall and its load."
        case _:
            return f"cannot connect to {server}. Check the host and port, TLS, and that it runs."
