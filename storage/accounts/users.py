"""Users. What takes or changes credentials needs the owner's rights."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Literal
from uuid import UUID

import asyncpg

from storage.accounts import tenants
from storage.errors import Refusal
from storage.postgres import Connection
from storage.profiles.profiles import Gender
from storage.records import Record, fetch_one, fetch_optional

Role = Literal["athlete", "coach", "tenant_admin", "org_admin", "system_admin"]
ADMINISTRATORS: tuple[Role, ...] = ("tenant_admin", "org_admin", "system_admin")
COACHES: tuple[Role, ...] = ("coach", *ADMINISTRATORS)
# Lowest first.
ROLES: tuple[Role, ...] = ("athlete", *COACHES)
Status = Literal["active", "deactivated", "banned", "deleted"]
MissingField = Literal["email", "name"]
Provider = Literal["google", "apple"]

# The last-active time is written at most this often.
ACTIVITY_STEP = timedelta(minutes=15)

# Shown for a user who has given no name.
PLACEHOLDER_NAME = "User"

_USER = f"""
    SELECT u.*, coalesce(p.name, '{PLACEHOLDER_NAME}') AS name, p.gender, p.photo,
        t.subdomain AS tenant, u.email_verified_at IS NOT NULL AS is_verified
    FROM users u JOIN profiles p ON p.user_id = u.id JOIN tenants t ON t.id = u.tenant_id
    WHERE u.id = $1
"""
_CREDENTIALS = """
    SELECT u.*, u.id AS user_id, u.email_verified_at IS NOT NULL AS is_verified,
        p.hash AS password_hash, t.is_active AS tenant_is_active
    FROM users u JOIN tenants t ON t.id = u.tenant_id LEFT JOIN passwords p ON p.user_id = u.id
"""


class User(Record):
    """An account, as its holder sees it."""

    id: UUID
    public_id: str
    username: str
    name: str
    email: str | None
    is_verified: bool
    gender: Gender
    photo: str | None
    role: Role
    tenant: str
    tz: str
    created_at: datetime


class Account(User):
    """A user, with their ways of signing in."""

    has_password: bool
    providers: list[Provider]
    # A new address that waits for its link to be opened.
    pending_email: str | None
    missing_fields: list[MissingField]
    last_active_at: datetime


class Credentials(Record):
    """What signing in needs to know about a user."""

    user_id: UUID
    username: str
    email: str | None
    is_verified: bool
    password_hash: str | None
    status: Status
    tenant_is_active: bool
    missing_fields: list[MissingField]


@contextmanager
def _refusing_taken() -> Iterator[None]:
    try:
        yield
    except asyncpg.UniqueViolationError as error:
        raise taken("email" if error.constraint_name == "users_email" else "username") from error


def taken(field: str) -> Refusal:
    return Refusal("conflict", f"This {field} is already taken.", field)


async def insert(
    db: Connection, tenant: str, username: str, email: str | None, name: str | None, gender: Gender
) -> UUID:
    """Also makes the rows that every user has: a profile and a room."""
    tenant_id = await tenants.open_for_sign_up(db, tenant)
    sql = """
        WITH made AS (
            INSERT INTO users (tenant_id, username, email) VALUES ($1, $2, $3) RETURNING id
        ), room AS (
            INSERT INTO rooms (name) SELECT 'user:' || id FROM made
        )
        INSERT INTO profiles (user_id, name, gender) SELECT id, $4, $5 FROM made RETURNING user_id
    """
    with _refusing_taken():
        user_id: UUID = await db.fetchval(sql, tenant_id, username, email, name, gender)
    return user_id


async def get(db: Connection, user_id: UUID) -> User:
    return await fetch_one(db, User, _USER, user_id)


async def account(db: Connection, user_id: UUID) -> Account:
    sql = f"""
        SELECT u.*, EXISTS (SELECT FROM passwords WHERE user_id = $1) AS has_password,
            ARRAY(SELECT provider FROM identities WHERE user_id = $1 ORDER BY 1) AS providers,
            (
                SELECT max(email) FROM links WHERE user_id = $1 AND purpose = 'change_email'
                    AND used_at IS NULL AND expires_at > now()
            ) AS pending_email
        FROM ({_USER}) u
    """
    return await fetch_one(db, Account, sql, user_id)


async def own_role(db: Connection) -> Role:
    role: Role = await db.fetchval("SELECT caller_role()")
    return role


async def own_tenant(db: Connection) -> UUID:
    tenant_id: UUID = await db.fetchval("SELECT caller_tenant()")
    return tenant_id


async def own_zone(db: Connection) -> str:
    return str(await db.fetchval("SELECT tz FROM users WHERE id = caller()"))


async def set_time_zone(db: Connection, tz: str) -> None:
    await db.execute("UPDATE users SET tz = $1 WHERE id = caller()", tz)


async def credentials(db: Connection, identifier: str) -> Credentials | None:
    """`identifier` is a username or an address, in lower case."""
    sql = f"{_CREDENTIALS} WHERE lower(u.username) = $1 OR u.email = $1"
    return await fetch_optional(db, Credentials, sql, identifier)


async def credentials_of(db: Connection, user_id: UUID) -> Credentials:
    return await fetch_one(db, Credentials, f"{_CREDENTIALS} WHERE u.id = $1", user_id)


async def wait_for_turn(db: Connection, name: str) -> None:
    """Serialises work on an address or identity that may have no user, and so no room, yet."""
    await db.execute("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", name)


async def set_password(db: Connection, user_id: UUID, password_hash: str) -> None:
    await db.execute(
        "INSERT INTO passwords VALUES ($1, $2) ON CONFLICT (user_id) DO UPDATE SET hash = $2",
        user_id,
        password_hash,
    )


async def mark_verified(db: Connection, user_id: UUID, email: str) -> bool:
    """False if that is no longer the user's address."""
    sql = """
        UPDATE users SET email_verified_at = coalesce(email_verified_at, now())
        WHERE id = $1 AND email = $2 RETURNING true
    """
    return bool(await db.fetchval(sql, user_id, email))


async def drop_password(db: Connection, user_id: UUID) -> None:
    await db.execute("DELETE FROM passwords WHERE user_id = $1", user_id)


async def set_email(db: Connection, user_id: UUID, email: str) -> None:
    """The new address is not verified."""
    sql = "UPDATE users SET email = $2, email_verified_at = NULL WHERE id = $1"
    with _refusing_taken():
        await db.execute(sql, user_id, email)


async def set_username(db: Connection, user_id: UUID, username: str) -> None:
    with _refusing_taken():
        await db.execute("UPDATE users SET username = $2 WHERE id = $1", user_id, username)


async def set_name(db: Connection, user_id: UUID, name: str | None) -> None:
    await db.execute("UPDATE profiles SET name = $2 WHERE user_id = $1", user_id, name)


async def set_gender(db: Connection, user_id: UUID, gender: Gender) -> None:
    await db.execute("UPDATE profiles SET gender = $2 WHERE user_id = $1", user_id, gender)


async def set_missing_fields(db: Connection, user_id: UUID, fields: Sequence[MissingField]) -> None:
    await db.execute("UPDATE users SET missing_fields = $2 WHERE id = $1", user_id, fields)


async def set_status(db: Connection, user_id: UUID, status: Status) -> None:
    sql = "UPDATE users SET status = $2, status_changed_at = now() WHERE id = $1"
    await db.execute(sql, user_id, status)


async def has_signed_in(db: Connection, user_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT first_login_at FROM users WHERE id = $1", user_id))


async def note_login(db: Connection, user_id: UUID) -> bool:
    """Returns whether it is the user's first."""
    sql = """
        UPDATE users SET first_login_at = coalesce(first_login_at, now()), last_active_at = now()
        WHERE id = $1 AND (first_login_at IS NULL OR last_active_at <= now() - $2::interval)
        RETURNING first_login_at = now()
    """
    return bool(await db.fetchval(sql, user_id, ACTIVITY_STEP))


async def is_refused_text(db: Connection, user_id: UUID, text: str) -> bool:
    """Whether it has a word that the user's tenant refuses."""
    sql = """
        SELECT fold_words($2) LIKE ANY (patterns)
        FROM tenant_rules JOIN users u USING (tenant_id) WHERE u.id = $1
    """
    return bool(await db.fetchval(sql, user_id, text))
