"""Taking in uploaded pictures, a few at a time."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from uuid import UUID

from handlers.core.limits import Limit
from handlers.core.services import Services
from storage.blobs.decoder import Renditions, render_apart
from storage.errors import unavailable

MAX_BYTES = 10 * 1024 * 1024
CONTENT_TYPE = "image/jpeg"

# One at a time, since the largest take hundreds of megabytes to decode.
_decoding = asyncio.Lock()
# On one node. Each upload is held in memory, and one slow sender must not take every place.
AT_ONCE, AT_ONCE_PER_USER = 32, 4
_uploading: list[UUID] = []


@asynccontextmanager
async def admitted(services: Services, user_id: UUID, limit: Limit) -> AsyncIterator[None]:
    """Enter before reading the upload."""
    if len(_uploading) >= AT_ONCE or _uploading.count(user_id) >= AT_ONCE_PER_USER:
        raise unavailable("Too many pictures are being uploaded at once.", retry_after_ms=5000)
    _uploading.append(user_id)
    try:
        await limit.spend(services, user_id)
        yield
    finally:
        _uploading.remove(user_id)


async def render(upload: bytes) -> Renditions:
    async with _decoding:
        return await render_apart(upload)
