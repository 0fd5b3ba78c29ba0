"""Tenants: the studios and branded apps that users belong to."""

from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection


async def insert(db: Connection, subdomain: str, name: str) -> UUID | None:
    """None if the subdomain is taken."""
    sql = (
        "INSERT INTO tenants (subdomain, name) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id"
    )
    tenant_id: UUID | None = await db.fetchval(sql, subdomain, name)
    return tenant_id


async def open_for_sign_up(db: Connection, subdomain: str) -> UUID:
    sql = "SELECT id FROM tenants WHERE subdomain = $1 AND is_active"
    tenant_id: UUID | None = await db.fetchval(sql, subdomain)
    if tenant_id is None:
        raise Refusal("invalid", "No such tenant.", "tenant")
    return tenant_id


async def is_invitation_only(db: Connection, tenant_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT invitation_only FROM tenants WHERE id = $1", tenant_id))
