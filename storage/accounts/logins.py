"""Logins: one for each device that has signed in."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Literal
from uuid import UUID

from storage.accounts import activity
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


async def use(db: Connection, login_ids: Sequence[UUID]) -> list[Login | None]:
    """Each login, if it is alive and its user and tenant are active. Notes the users' activity."""
    sql = f"""
        WITH login AS (
            SELECT {_COLUMNS} FROM logins WHERE id = ANY ($1) AND {_ALIVE} AND (
                SELECT u.status = 'active' AND t.is_active
                FROM users u JOIN tenants t ON t.id = u.tenant_id WHERE u.id = user_id
            )
        ), seen AS ({activity.noting("ARRAY(SELECT user_id FROM login)")})
        SELECT * FROM login
    """
    found = {login.id: login for login in await fetch_all(db, Login, sql, login_ids)}
    return [found.get(login_id) for login_id in login_ids]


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


async def room_positions(db: Connection, login_ids: Sequence[UUID]) -> list[int | None]:
    """For each login the position of its user's room, or None if it is not alive."""
    rows = await db.fetch(
        f"""
        SELECT id, (SELECT seq FROM rooms WHERE name = 'user:' || user_id) FROM logins
        WHERE id = ANY ($1) AND {_ALIVE}
        """,
        login_ids,
    )
    found = {row["id"]: row["seq"] for row in rows}
    return [found.get(login_id) for login_id in login_ids]
