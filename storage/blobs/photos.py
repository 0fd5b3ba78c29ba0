"""The photo of a profile."""

from uuid import UUID

from storage.postgres import Connection


async def get_url(db: Connection, user_id: UUID) -> str | None:
    url: str | None = await db.fetchval("SELECT photo FROM profiles WHERE user_id = $1", user_id)
    return url


async def set_url(db: Connection, user_id: UUID, url: str | None) -> bool:
    """True if that leaves an uploaded picture to remove."""
    return bool(await db.fetchval("SELECT set_photo($1, $2)", user_id, url))
