"""Users. What takes or changes credentials needs the owner's rights."""

from datetime import datetime
from typing import Literal
from uuid import UUID

import asyncpg

from storage.errors import Refusal
from storage.partners.profiles import Gender
from storage.postgres import Connection
from storage.records import Record, fetch_one, fetch_optional

Role = Literal["athlete", "coach", "tenant_admin", "org_admin", "system_admin"]
ADMINISTRATORS: tuple[Role, ...] = ("tenant_admin", "org_admin", "system_admin")


class User(Record):
    """An account, as its holder sees it."""

    id: UUID
    username: str
    name: str
    email: str
    is_verified: bool
    gender: Gender
    role: Role
    tenant: str
    time_zone: str
    created_at: datetime


class Credentials(Record):
    user_id: UUID
    is_verified: bool
    password_hash: str | None


async def insert(
    db: Connection, tenant: str, username: str, email: str, name: str | None, gender: Gender
) -> UUID:
    """Also makes the rows that every user has: a profile and a room."""
    try:
        user_id: UUID | None = await db.fetchval(
            """
            WITH made AS (
                INSERT INTO users (tenant_id, username, email)
                SELECT id, $2, $3 FROM tenants WHERE subdomain = $1 RETURNING id
            ), room AS (
                INSERT INTO rooms (name) SELECT 'user:' || id FROM made
            )
            INSERT INTO profiles (user_id, name, gender) SELECT id, $4, $5 FROM made
            RETURNING user_id
            """,
            tenant,
            username,
            email,
            name,
            gender,
        )
    except asyncpg.UniqueViolationError as error:
        field = "email" if error.constraint_name == "users_email" else "username"
        raise Refusal("conflict", f"This {field} is already taken.", field) from error
    if user_id is None:
        raise Refusal("invalid", "No such tenant.", "tenant")
    return user_id


async def get(db: Connection, user_id: UUID) -> User:
    return await fetch_one(
        db,
        User,
        """
        SELECT u.*, coalesce(p.name, 'User') AS name, p.gender, t.subdomain AS tenant,
            u.email_verified_at IS NOT NULL AS is_verified
        FROM users u JOIN profiles p ON p.user_id = u.id JOIN tenants t ON t.id = u.tenant_id
        WHERE u.id = $1
        """,
        user_id,
    )


async def own_role(db: Connection) -> Role:
    role: Role = await db.fetchval("SELECT caller_role()")
    return role


async def set_time_zone(db: Connection, time_zone: str) -> None:
    sql = "UPDATE users SET time_zone = $1 WHERE id = caller() AND time_zone <> $1"
    await db.execute(sql, time_zone)


async def credentials(db: Connection, identifier: str) -> Credentials | None:
    """`identifier` is a username or an address, in lower case."""
    return await fetch_optional(
        db,
        Credentials,
        """
        SELECT u.id AS user_id, u.email_verified_at IS NOT NULL AS is_verified,
            p.hash AS password_hash
        FROM users u LEFT JOIN passwords p ON p.user_id = u.id
        WHERE lower(u.username) = $1 OR u.email = $1
        """,
        identifier,
    )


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
