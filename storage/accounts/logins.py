"""Logins: one for each device that has signed in."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_one, fetch_optional

LIFETIME = timedelta(days=14)

_ALIVE = "ended_at IS NULL AND expires_at > now()"
_COLUMNS = "*, now() - refreshed_at AS since_refresh"


class Login(Record):
    id: UUID
    user_id: UUID
    key_thumbprint: str | None
    generation: int
    since_refresh: timedelta


async def insert(db: Connection, user_id: UUID, key_thumbprint: str | None) -> Login:
    sql = f"""
        INSERT INTO logins (user_id, key_thumbprint, expires_at)
        VALUES ($1, $2, now() + $3::interval) RETURNING {_COLUMNS}
    """
    return await fetch_one(db, Login, sql, user_id, key_thumbprint, LIFETIME)


async def get_alive(db: Connection, login_id: UUID) -> Login | None:
    sql = f"SELECT {_COLUMNS} FROM logins WHERE id = $1 AND {_ALIVE}"
    return await fetch_optional(db, Login, sql, login_id)


async def rotate(db: Connection, login_id: UUID, generation: int) -> Login | None:
    """Compare-and-set: None unless `generation` is the current one."""
    sql = f"""
        UPDATE logins
        SET generation = generation + 1, refreshed_at = now(), expires_at = now() + $3::interval
        WHERE id = $1 AND generation = $2 AND {_ALIVE} RETURNING {_COLUMNS}
    """
    return await fetch_optional(db, Login, sql, login_id, generation, LIFETIME)


async def end(db: Connection, user_id: UUID, reason: str, only: UUID | None) -> list[UUID]:
    """Ends one of the user's logins, or all of them. Returns those that were alive."""
    rows = await db.fetch(
        f"""
        UPDATE logins SET ended_at = now(), end_reason = $2
        WHERE user_id = $1 AND id = coalesce($3, id) AND {_ALIVE} RETURNING id
        """,
        user_id,
        reason,
        only,
    )
    return [row["id"] for row in rows]


async def ended_among(db: Connection, login_ids: Collection[UUID]) -> dict[UUID, str]:
    """Those that are no longer alive, each with the reason."""
    rows = await db.fetch(
        f"""
        SELECT id, coalesce(end_reason, 'expired') AS reason
        FROM unnest($1::uuid[]) AS id LEFT JOIN logins USING (id) WHERE ({_ALIVE}) IS NOT TRUE
        """,
        login_ids,
    )
    return {row["id"]: row["reason"] for row in rows}


async def room_position(db: Connection, login_id: UUID) -> int | None:
    """The position of the user's room, or None if the login is not alive."""
    sql = "SELECT seq FROM logins JOIN rooms ON name = 'user:' || user_id WHERE id = $1"
    seq: int | None = await db.fetchval(f"{sql} AND {_ALIVE}", login_id)
    return seq
