"""The list of stored files: whose each is, where it lies, and when it may go."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class Blob(Record):
    key: str
    purpose: str
    store: str
    url: str | None = None


async def add(db: Connection, user_id: UUID, blob: Blob, keep_for: timedelta) -> None:
    await db.execute(
        """
        INSERT INTO blobs (key, user_id, purpose, store, discard_at)
        VALUES ($1, $2, $3, $4, now() + $5::interval)
        """,
        blob.key,
        user_id,
        blob.purpose,
        blob.store,
        keep_for,
    )


async def keep(db: Connection, blob: Blob) -> bool:
    """Puts it in use. False if it has been given up meanwhile."""
    sql = "UPDATE blobs SET discard_at = NULL, url = $2 WHERE key = $1 AND discard_at > now()"
    return await db.execute(sql, blob.key, blob.url) == "UPDATE 1"


async def in_use_by(db: Connection, user_id: UUID) -> list[Blob]:
    sql = "SELECT * FROM blobs WHERE user_id = $1 AND discard_at IS NULL ORDER BY key"
    return await fetch_all(db, Blob, sql, user_id)


async def find(db: Connection, key: str) -> Blob | None:
    sql = "SELECT * FROM blobs WHERE key = $1 AND discard_at IS NULL"
    return await fetch_optional(db, Blob, sql, key)


async def find_shown(db: Connection, key: str) -> Blob | None:
    """Only a picture that is in use, of a user who has not deleted their account."""
    sql = """
        SELECT b.* FROM blobs b JOIN users u ON u.id = b.user_id AND u.status <> 'deleted'
        WHERE key = $1 AND discard_at IS NULL AND purpose IN ('picture', 'thumbnail')
    """
    return await fetch_optional(db, Blob, sql, key)


async def give_up_all(db: Connection, user_id: UUID) -> None:
    await db.execute("UPDATE blobs SET discard_at = now() WHERE user_id = $1", user_id)


async def given_up(
    db: Connection, user_id: UUID | None, except_in: Collection[str], limit: int
) -> list[Blob]:
    """One user's, or everyone's with those of users who are gone. `except_in` names stores."""
    whose = "(discard_at <= now() OR user_id IS NULL) AND $1::uuid IS NULL"
    if user_id:
        whose = "discard_at <= now() AND user_id = $1"
    sql = f"SELECT * FROM blobs WHERE {whose} AND store <> ALL ($2) LIMIT $3"
    return await fetch_all(db, Blob, sql, user_id, list(except_in), limit)


async def forget(db: Connection, key: str) -> None:
    await db.execute("DELETE FROM blobs WHERE key = $1", key)
