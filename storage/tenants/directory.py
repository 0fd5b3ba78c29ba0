"""Tenants, and the organisations that group them."""

from datetime import datetime
from typing import Any
from uuid import UUID

from storage.accounts.users import own_role
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one, fetch_optional

Position = tuple[datetime, UUID]

_PAGE = """
    WHERE $1::timestamptz IS NULL OR (created_at, id) > ($1, $2::uuid)
    ORDER BY created_at, id LIMIT $3
"""


class Storefront(Record):
    """What an app shows before anyone has signed in."""

    subdomain: str
    name: str
    branding: dict[str, Any]
    invitation_only: bool


class Tenant(Storefront):
    id: UUID
    settings: dict[str, Any]
    organisation_id: UUID | None
    is_active: bool
    created_at: datetime


class Organisation(Record):
    id: UUID
    slug: str
    name: str
    created_at: datetime


async def get(db: Connection, tenant_id: UUID | None) -> Tenant:
    """The caller's own for None. A caller sees only that and those which they administer."""
    sql = "SELECT * FROM tenants WHERE id = coalesce($1, caller_tenant())"
    if tenant := await fetch_optional(db, Tenant, sql, tenant_id):
        return tenant
    raise Refusal("not_found", "No such tenant.", "tenantId")


async def named(db: Connection, subdomain: str) -> Tenant:
    sql = "SELECT * FROM tenants WHERE subdomain = lower($1)"
    if tenant := await fetch_optional(db, Tenant, sql, subdomain):
        return tenant
    raise Refusal("not_found", "No such tenant.", "subdomain")


async def administered(db: Connection, subdomain: str) -> UUID | None:
    """That tenant's id, if the caller administers it."""
    sql = "SELECT id FROM tenants WHERE subdomain = lower($1) AND administers(id)"
    tenant_id: UUID | None = await db.fetchval(sql, subdomain)
    return tenant_id


async def page(db: Connection, after: Position | None, limit: int | None) -> list[Tenant]:
    sql = f"SELECT * FROM tenants {_PAGE}"
    return await fetch_all(db, Tenant, sql, *(after or (None, None)), limit)


async def hold(db: Connection, tenant_id: UUID | None) -> Tenant:
    """As `get`, for an administrator. Nobody else changes the tenant until the commit."""
    sql = "SELECT FROM tenants WHERE id = coalesce($1, caller_tenant()) FOR NO KEY UPDATE"
    await db.execute(sql, tenant_id)
    return await get(db, tenant_id)


async def scope(db: Connection, tenant_id: UUID | None) -> UUID | None:
    """The one tenant that an administrator's list is of, or None for all that they administer."""
    if tenant_id is None and await own_role(db) != "tenant_admin":
        return None
    return (await get(db, tenant_id)).id


async def set_details(db: Connection, tenant: Tenant) -> None:
    sql = """
        UPDATE tenants SET name = $2, branding = $3, settings = $4, invitation_only = $5
        WHERE id = $1
    """
    details = (tenant.name, tenant.branding, tenant.settings, tenant.invitation_only)
    await db.execute(sql, tenant.id, *details)


async def organisations(db: Connection, after: Position | None, limit: int) -> list[Organisation]:
    sql = f"SELECT * FROM organisations {_PAGE}"
    return await fetch_all(db, Organisation, sql, *(after or (None, None)), limit)


async def require_organisation(db: Connection, slug_or_id: str | UUID) -> UUID:
    column = "id" if isinstance(slug_or_id, UUID) else "slug"
    sql = f"SELECT id FROM organisations WHERE {column} = $1"
    found: UUID | None = await db.fetchval(sql, slug_or_id)
    if found is None:
        raise Refusal("not_found", "No such organisation.", "organisationId")
    return found


# What follows needs the owner's rights.


async def set_active(db: Connection, tenant_id: UUID, is_active: bool) -> None:
    await db.execute("UPDATE tenants SET is_active = $2 WHERE id = $1", tenant_id, is_active)


async def set_organisation(db: Connection, tenant_id: UUID, organisation_id: UUID | None) -> None:
    sql = "UPDATE tenants SET organisation_id = $2 WHERE id = $1"
    await db.execute(sql, tenant_id, organisation_id)


async def save_organisation(db: Connection, slug: str, name: str) -> Organisation:
    sql = """
        INSERT INTO organisations (slug, name) VALUES ($1, $2)
        ON CONFLICT (slug) DO UPDATE SET name = $2 RETURNING *
    """
    return await fetch_one(db, Organisation, sql, slug, name)
