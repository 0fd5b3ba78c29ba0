"""Logins: one for each device that has signed in."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Literal
from uuid import UUID

from storage.accounts.users import ACTIVITY_STEP
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one, fetch_optional

LIFETIME = timedelta(days=14)
# Long enough to fill in a form.
PROVISIONAL_LIFETIME = timedelta(minutes=30)

_ALIVE = "ended_at IS NULL AND expires_at > now()"
_COLUMNS = "*, now() - created_at AS age, now() - refreshed_at AS since_refresh"


Method = Literal["password", "code", "google", "apple"]


class Login(Record):
    id: UUID
    user_id: UUID
    key_thumbprint: str | None
    method: Method
    device: str | None
    in_browser: bool
    provisional: bool
    generation: int
    age: timedelta
    since_refresh: timedelta


class LoginSummary(Record):
    """A login, as its holder sees it."""

    id: UUID
    method: Method
    device: str | None
    in_browser: bool
    is_current: bool
    created_at: datetime
    refreshed_at: datetime
    expires_at: datetime


async def insert(
    db: Connection,
    user_id: UUID,
    key_thumbprint: str | None,
    method: Method = "password",
    device: str | None = None,
    *,
    in_browser: bool = False,
    provisional: bool = False,
) -> Login:
    sql = f"""
        INSERT INTO logins (
            user_id, key_thumbprint, method, device, in_browser, provisional, expires_at
        )
        VALUES ($1, $2, $3, $4, $5, $6, now() + $7::interval) RETURNING {_COLUMNS}
    """
    lifetime = PROVISIONAL_LIFETIME if provisional else LIFETIME
    values = (user_id, key_thumbprint, method, device, in_browser, provisional, lifetime)
    return await fetch_one(db, Login, sql, *values)


async def get_alive(db: Connection, login_id: UUID) -> Login | None:
    sql = f"SELECT {_COLUMNS} FROM logins WHERE id = $1 AND {_ALIVE}"
    return await fetch_optional(db, Login, sql, login_id)


async def use(db: Connection, login_id: UUID) -> Login | None:
    """The login, if it is alive and its user and tenant are active. Notes the user's activity."""
    sql = f"""
        WITH login AS (
            SELECT {_COLUMNS} FROM logins WHERE id = $1 AND {_ALIVE} AND EXISTS (
                SELECT FROM users u JOIN tenants t ON t.id = u.tenant_id
                WHERE u.id = user_id AND u.status = 'active' AND t.is_active
            )
        ), seen AS (
            UPDATE users SET last_active_at = now()
            WHERE id = (SELECT user_id FROM login) AND last_active_at <= now() - $2::interval
        )
        SELECT * FROM login
    """
    return await fetch_optional(db, Login, sql, login_id, ACTIVITY_STEP)


async def list_alive(db: Connection, user_id: UUID, current: UUID) -> list[LoginSummary]:
    """The most recently refreshed first."""
    sql = f"""
        SELECT *, id = $2 AS is_current FROM logins WHERE user_id = $1 AND {_ALIVE}
        ORDER BY refreshed_at DESC, id
    """
    return await fetch_all(db, LoginSummary, sql, user_id, current)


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
