"""Pictures for messages. Their files are in storage/blobs."""

from collections.abc import Sequence
from uuid import UUID

from storage.chat.messages import Attachment
from storage.errors import Refusal
from storage.postgres import Connection


async def count_of(db: Connection, user_id: UUID) -> int:
    """Needs the owner's rights, like `add`."""
    return int(await db.fetchval("SELECT count(*) FROM attachments WHERE user_id = $1", user_id))


async def add(db: Connection, user_id: UUID, picture: Attachment, keys: Sequence[str]) -> None:
    await db.execute(
        "INSERT INTO attachments VALUES ($1, $2, $3, $4, $5, $6)",
        *(picture.id, user_id, keys, picture.width, picture.height, picture.bytes),
    )


async def keys_of(db: Connection, attachment_id: UUID) -> tuple[str, str]:
    """Those of the picture and of its thumbnail, if the caller may see it."""
    sql = """
        SELECT keys FROM attachments WHERE id = $1
        UNION ALL SELECT keys FROM reported_attachments WHERE id = $1 LIMIT 1
    """
    if keys := await db.fetchval(sql, attachment_id):
        return keys[0], keys[1]
    raise no_such_attachment()


def no_such_attachment() -> Refusal:
    return Refusal("not_found", "No such attachment.", "attachmentId")
