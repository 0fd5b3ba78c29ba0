"""What a process has to work with."""

import hmac
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

import structlog

from geo.nearby import NearbySearch
from handlers.core.settings import Settings
from rooms.hub import Hub
from storage.migrate import require_current
from storage.postgres import Database
from storage.redis import KeyStore
from storage.replica import Replica
from storage.web import WebClient

log = structlog.get_logger()


@dataclass(frozen=True)
class Services:
    settings: Settings
    database: Database
    keys: KeyStore
    web: WebClient
    hub: Hub
    nearby: NearbySearch
    replica: Replica | None = None

    def secret(self, purpose: str) -> bytes:
        """A key of its own for each purpose, so that no token can stand in for another kind."""
        return hmac.digest(self.settings.secret_key.encode(), purpose.encode(), "sha256")


@asynccontextmanager
async def open_services(settings: Settings) -> AsyncIterator[Services]:
    await require_current(settings.database_url)
    async with AsyncExitStack() as stack:
        database = await Database.open(
            settings.database_url, settings.database_pool_size, pgbouncer=settings.pgbouncer
        )
        stack.push_async_callback(database.close)
        for warning in database.server.url.warnings:
            log.warning("a setting is not honoured", cause=warning)
        replica = None
        if url := settings.database_replica_url:
            replica = Replica(database, url, settings.database_pool_size, settings.pgbouncer)
            stack.push_async_callback(replica.database.close)
        keys = KeyStore(settings.redis_url)
        stack.push_async_callback(keys.close)
        web = WebClient()
        stack.push_async_callback(web.close)
        async with database.connection() as db:
            nearby = await NearbySearch.for_database(db)
        hub = await stack.enter_async_context(Hub(database, keys).running())
        yield Services(settings, database, keys, web, hub, nearby, replica)
