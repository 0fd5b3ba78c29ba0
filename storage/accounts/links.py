"""Single-use links sent by mail. Only a hash of each token is kept."""

import hashlib
import secrets
from datetime import timedelta
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_optional

Purpose = Literal["verify", "reset", "change_email", "delete", "restore", "export"]


class Link(Record):
    user_id: UUID
    email: str
    used: bool
    expired: bool


async def issue(
    db: Connection, user_id: UUID, purpose: Purpose, email: str, lifetime: timedelta
) -> str:
    token = secrets.token_urlsafe(32)
    await db.execute(
        """
        INSERT INTO links (token_hash, user_id, purpose, email, expires_at)
        VALUES ($1, $2, $3, $4, now() + $5::interval)
        """,
        _hash(token),
        user_id,
        purpose,
        email,
        lifetime,
    )
    return token


async def find(db: Connection, token: str, purpose: Purpose) -> Link | None:
    return await fetch_optional(
        db,
        Link,
        """
        SELECT user_id, email, used_at IS NOT NULL AS used, expires_at <= now() AS expired
        FROM links WHERE token_hash = $1 AND purpose = $2
        """,
        _hash(token),
        purpose,
    )


async def mark_used(db: Connection, token: str) -> None:
    await db.execute("UPDATE links SET used_at = now() WHERE token_hash = $1", _hash(token))


async def cancel(db: Connection, user_id: UUID, purpose: Purpose | None = None) -> None:
    """Voids the user's unused links: all of them, or those for one purpose."""
    sql = """
        DELETE FROM links WHERE user_id = $1 AND purpose = coalesce($2, purpose) AND used_at IS NULL
    """
    await db.execute(sql, user_id, purpose)


def _hash(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
