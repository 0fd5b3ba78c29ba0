"""Users' files in whichever store holds them: saving, reading back and removing."""

from datetime import timedelta
from functools import cache
from pathlib import Path, PurePosixPath
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import job, schedule
from handlers.core.facts import Erasing, reaction
from handlers.core.services import Services
from handlers.core.settings import Settings
from storage.blobs import ledger
from storage.blobs.cloudinary import CloudinaryStore
from storage.blobs.disk import DiskStore
from storage.blobs.ledger import Blob
from storage.blobs.store import Store, store_failed
from storage.errors import Refusal
from storage.jobs import PassingFailure
from storage.records import Record
from storage.web import WebClient

# A file that was saved and never put to use, as when its node died, goes after this long.
UNCLAIMED_FOR = timedelta(hours=1)
BATCH = 100


async def save(
    services: Services, user_id: UUID, purpose: str, key: str, data: bytes, content_type: str
) -> Blob:
    """Follow it with keep(), in the transaction that puts the file to use."""
    blob = Blob(key, purpose, services.settings.storage)
    async with services.database.connection() as db:
        await ledger.add(db, user_id, blob, UNCLAIMED_FOR)
    blob.url = await _open(services, blob.store).put(key, data, content_type)
    return blob


async def keep(work: Work, *blobs: Blob) -> None:
    """Needs the owner's rights."""
    for blob in blobs:
        if not await ledger.keep(work.db, blob):
            raise Refusal("conflict", "The account's files were removed during the upload.")


def name_in_export(blob: Blob) -> str | None:
    """None for what an export leaves out: a small copy of an attachment, or a report's evidence."""
    if blob.purpose in ("picture", "thumbnail"):
        return f"pictures/{blob.purpose}{PurePosixPath(blob.key).suffix}"
    return blob.key if blob.purpose == "attachment" else None


async def read(services: Services, blob: Blob) -> bytes | None:
    return await _open(services, blob.store).get(blob.key, blob.url)


async def remove_all(work: Work, user_id: UUID) -> None:
    """The files go after the commit, also if it deletes the user. Needs the owner's rights."""
    await ledger.give_up_all(work.db, user_id)
    await work.enqueue(remove_files, Removal())


class Removal(Record):
    # None means everyone's.
    user_id: UUID | None = None


@job("file:remove")
async def remove_files(services: Services, removal: Removal) -> None:
    """Removes what has been given up. One store's failure does not hold up another's files."""
    failing: set[str] = set()
    while True:
        async with services.database.connection() as db:
            blobs = await ledger.given_up(db, removal.user_id, failing, BATCH)
        if not blobs:
            break
        for blob in blobs:
            try:
                await _open(services, blob.store).delete(blob.key)
            except Refusal:
                failing.add(blob.store)
                break
            async with services.database.connection() as db:
                await ledger.forget(db, blob.key)
    if failing:
        raise PassingFailure(f"Files could not be removed from {', '.join(sorted(failing))}.")


@schedule("file:sweep", "17 * * * *")
async def sweep_files(services: Services) -> None:
    await remove_files.run(services, Removal())


def _open(services: Services, name: str) -> Store:
    return open_store(services.settings, services.web, name)


def open_store(settings: Settings, web: WebClient, name: str) -> Store:
    """By name, so that files saved before STORAGE was changed are still found."""
    if missing := settings.missing_for(name):
        raise store_failed(name, f"{missing[0]} is missing")
    if name == "s3":
        return _bucket(settings)
    if name == "cloudinary":
        return CloudinaryStore(
            web,
            settings.cloudinary_api_url,
            settings.cloudinary_cloud_name,
            settings.cloudinary_api_key,
            settings.cloudinary_api_secret,
        )
    return DiskStore(Path(settings.storage_dir or (settings.dev_folder or Path()) / "uploads"))


def look_at_folder(services: Services) -> None:
    """Logs now what the first upload would."""
    if services.settings.storage == "disk" and isinstance(
        store := _open(services, "disk"), DiskStore
    ):
        store.report_if_unusable()


@cache
def _bucket(settings: Settings) -> Store:
    from storage.blobs.s3 import S3Store  # obstore is slow to load.

    return S3Store(
        settings.s3_endpoint,
        settings.s3_region,
        settings.s3_bucket,
        settings.s3_access_key_id,
        settings.s3_secret_access_key,
        settings.s3_public_url,
    )


@reaction
async def remove_with_user(work: Work, erasing: Erasing) -> None:
    await remove_all(work, erasing.user_id)
