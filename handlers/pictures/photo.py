"""A profile's photo: an uploaded picture, or a URL that the server never fetches."""

import re
from urllib.parse import urlsplit
from uuid import UUID

from handlers.core.call import Work
from handlers.core.settings import Settings
from handlers.pictures.files import Removal, remove_files
from rooms.names import user_room
from storage.blobs import ledger, photos
from storage.blobs.ledger import Blob
from storage.errors import Refusal
from storage.records import Record

MAX_URL_LENGTH = 2048


class Photo(Record):
    # Null for a photo that was given as a URL.
    path: str | None
    url: str
    thumbnail_url: str


async def get_photo(work: Work, user_id: UUID) -> Photo | None:
    if (url := await photos.get_url(work.db, user_id)) is None:
        return None
    blobs = {blob.purpose: blob for blob in await ledger.in_use_by(work.db, user_id)}
    if "picture" not in blobs:
        return Photo(None, url, url)
    return Photo(blobs["picture"].key, url, url_of(work.settings, blobs["thumbnail"]))


async def set_photo_url(
    work: Work, user_id: UUID, url: str | None, field: str = "photoUrl"
) -> None:
    """None or "" removes the photo. In a Call, `user_id` must be the caller."""
    await work.lock([user_room(user_id)])
    url = (url or "").strip() or None
    # Apps send a whole profile back, with the photo as they were given it.
    if url and (current := await get_photo(work, user_id)) and is_named(current, url):
        return
    if url and not _is_web_address(url):
        message = f"{field} must be an http:// or https:// URL of {MAX_URL_LENGTH} characters"
        raise Refusal("invalid", f"{message} at most, without a password.", field)
    await replace_photo(work, user_id, url)


async def replace_photo(work: Work, user_id: UUID, url: str | None) -> None:
    """Files are removed by their owner, never by a URL, which anyone could copy."""
    if await photos.set_url(work.db, user_id, url):
        await work.enqueue(remove_files, Removal(user_id))


def is_named(photo: Photo, name: str) -> bool:
    return name in (photo.path, photo.url, photo.thumbnail_url)


def url_of(settings: Settings, blob: Blob) -> str:
    return blob.url or f"{settings.base_url}/api/{blob.key}"


def _is_web_address(url: str) -> bool:
    if len(url) > MAX_URL_LENGTH or not url.isprintable() or re.search(r'[\s<>"\\]', url):
        return False
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname) and "@" not in parts.netloc
