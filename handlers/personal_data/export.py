"""Exports: everything about one person, or a tenant's training data."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager
from tempfile import TemporaryFile
from typing import IO
from uuid import UUID
from weakref import WeakKeyDictionary

import structlog

from handlers.core.call import Call, Caller
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.personal_data.archive import Archive
from handlers.pictures import files
from rooms.hub import Hub
from storage import audit
from storage.blobs import ledger
from storage.errors import Refusal, unavailable
from storage.personal_data import reading, sections
from storage.personal_data.sections import Section
from storage.postgres import Connection
from storage.tenants import directory

log = structlog.get_logger()

EXPORTS = Limit("exports", 10, 3600)
# On each node. Each takes a database connection while it is built.
MAX_BUILDING = 2
# Seconds.
WAIT_TIMEOUT, BUILD_TIMEOUT = 30, 1800

_TURNS: WeakKeyDictionary[Hub, asyncio.Semaphore] = WeakKeyDictionary()


async def export_self(services: Services, user_id: UUID) -> IO[bytes]:
    """Whatever the account's status is."""
    await EXPORTS.spend(services, user_id)
    return await export_user(services, user_id)


async def export_user(services: Services, user_id: UUID) -> IO[bytes]:
    """Returns a temporary file, for the caller to close."""
    async with _building(services, lambda _: "workouts") as (file, archive):
        async with _snapshot(services) as db:
            await _add_tables(db, archive, sections.PERSON, user_id)
            await asyncio.to_thread(archive.start_history, user_id)
            await _add_histories(db, archive, sections.ONE_PERSON, user_id)
            blobs = await ledger.in_use_by(db, user_id)
        for blob in blobs:
            name = files.name_in_export(blob)
            if name and (content := await files.read(services, blob)):
                await asyncio.to_thread(archive.add_file, name, content)
    log.info("exported a user's data", user_id=str(user_id))
    return file


async def export_tenant(services: Services, caller: Caller, subdomain: str) -> IO[bytes]:
    """Returns a temporary file, for the caller to close."""

    async def authorise(call: Call) -> UUID:
        if tenant_id := await directory.administered(call.db, subdomain):
            await EXPORTS.spend(services, caller.user_id)
            await audit.record(call.db, "tenant:export", tenant_id=tenant_id)
            return tenant_id
        raise Refusal("forbidden", "Only an administrator of a tenant can export it.", "subdomain")

    tenant_id = await write_as(services, caller, authorise)
    async with (
        _building(services, lambda user_id: f"workouts/{user_id}") as (file, archive),
        _snapshot(services) as db,
    ):
        await _add_tables(db, archive, sections.TENANT, tenant_id)
        await _add_histories(db, archive, sections.MEMBERS, tenant_id)
    return file


@asynccontextmanager
async def _building(
    services: Services, csv_stem: Callable[[UUID], str]
) -> AsyncIterator[tuple[IO[bytes], Archive]]:
    """Built whole before it is sent: a failure is an error, and a slow phone holds no snapshot."""
    turns = _TURNS.setdefault(services.hub, asyncio.Semaphore(MAX_BUILDING))
    try:
        async with asyncio.timeout(WAIT_TIMEOUT):
            await turns.acquire()
    except TimeoutError:
        raise unavailable("Other exports are being built.", 30_000) from None
    try:
        file = TemporaryFile()  # noqa: SIM115
        archive = Archive(file, csv_stem)
        try:
            yield file, archive
            await asyncio.to_thread(archive.close)
            file.seek(0)
        except BaseException:
            archive.abandon()
            file.close()
            raise
    finally:
        turns.release()


@asynccontextmanager
async def _snapshot(services: Services) -> AsyncIterator[Connection]:
    async with services.database.transaction(None, snapshot=True, timeout=BUILD_TIMEOUT) as db:
        await reading.prepare(db)
        yield db


async def _add_tables(
    db: Connection, archive: Archive, wanted: Iterable[Section], subject: UUID
) -> None:
    for section in wanted:
        await asyncio.to_thread(archive.start_table, section.table)
        async for rows in reading.rows(db, section, subject):
            await asyncio.to_thread(archive.add_rows, rows)
        await asyncio.to_thread(archive.end_table)


async def _add_histories(db: Connection, archive: Archive, whose: str, subject: UUID) -> None:
    async for histories in reading.histories(db, whose, subject):
        await asyncio.to_thread(archive.add_workouts, histories)
