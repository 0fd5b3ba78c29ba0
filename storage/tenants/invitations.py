"""Invitations. Only a hash of the mailed token is kept."""

import hashlib
import secrets
from datetime import datetime, timedelta
from uuid import UUID

from storage.accounts.users import Role
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one, fetch_optional

LIFETIME = timedelta(days=14)

_COLUMNS = "id, tenant_id, email, role, invited_by, created_at, expires_at"
_OPEN = """
    SELECT i.*, t.subdomain AS tenant, t.name AS tenant_name
    FROM invitations i JOIN tenants t ON t.id = i.tenant_id
    WHERE i.expires_at > now() AND t.is_active
"""


class Invitation(Record):
    id: UUID
    tenant_id: UUID
    email: str
    role: Role
    # Null for the command line.
    invited_by: UUID | None
    created_at: datetime
    expires_at: datetime


class OpenInvitation(Invitation):
    tenant: str
    tenant_name: str


def _hash(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()


async def issue(db: Connection, tenant_id: UUID, email: str, role: Role) -> tuple[Invitation, str]:
    """Replaces the tenant's earlier one for this address. Returns it with its token."""
    token = secrets.token_urlsafe(32)
    await db.execute(
        "DELETE FROM invitations WHERE (tenant_id, email) = ($1, $2)", tenant_id, email
    )
    sql = f"""
        INSERT INTO invitations (tenant_id, email, role, token_hash, expires_at)
        VALUES ($1, $2, $3, $4, now() + $5::interval) RETURNING {_COLUMNS}
    """
    made = await fetch_one(db, Invitation, sql, tenant_id, email, role, _hash(token), LIFETIME)
    return made, token


async def sent(
    db: Connection, tenant_id: UUID, before: tuple[datetime, UUID] | None, limit: int
) -> list[Invitation]:
    sql = f"""
        SELECT {_COLUMNS} FROM invitations WHERE tenant_id = $1 AND expires_at > now()
            AND ($2::timestamptz IS NULL OR (created_at, id) < ($2, $3::uuid))
        ORDER BY created_at DESC, id DESC LIMIT $4
    """
    return await fetch_all(db, Invitation, sql, tenant_id, *(before or (None, None)), limit)


async def take(db: Connection, invitation_id: UUID) -> Invitation | None:
    """Deletes it. Of two who try at once, one gets it."""
    sql = f"DELETE FROM invitations WHERE id = $1 RETURNING {_COLUMNS}"
    return await fetch_optional(db, Invitation, sql, invitation_id)


# What follows needs the owner's rights.


async def by_token(db: Connection, token: str) -> OpenInvitation | None:
    return await fetch_optional(db, OpenInvitation, f"{_OPEN} AND token_hash = $1", _hash(token))


async def received(db: Connection, user_id: UUID) -> list[OpenInvitation]:
    """Those to the user's address, if it is verified. The newest hundred."""
    sql = f"""
        {_OPEN} AND i.email = (
            SELECT email FROM users WHERE id = $1 AND email_verified_at IS NOT NULL
        )
        ORDER BY i.created_at DESC LIMIT 100
    """
    return await fetch_all(db, OpenInvitation, sql, user_id)


async def admit(db: Connection, tenant_id: UUID, email: str) -> bool:
    """Whether the address is invited. Signing up uses up an invitation that offers no more."""
    sql = """
        WITH found AS (
            SELECT id, role FROM invitations
            WHERE tenant_id = $1 AND email = $2 AND expires_at > now() FOR UPDATE
        ), used AS (
            DELETE FROM invitations WHERE id IN (SELECT id FROM found WHERE role = 'athlete')
        )
        SELECT EXISTS (TABLE found)
    """
    return bool(await db.fetchval(sql, tenant_id, email))


async def void_organisations(db: Connection, tenant_id: UUID) -> None:
    """Those that rest on the organisation which this tenant is leaving."""
    sql = """
        DELETE FROM invitations WHERE tenant_id = $1
            AND (role = 'org_admin' OR (SELECT role FROM users WHERE id = invited_by) = 'org_admin')
    """
    await db.execute(sql, tenant_id)
