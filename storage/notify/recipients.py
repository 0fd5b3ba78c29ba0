"""Whom a mail goes to, and in whose name."""

from typing import Any
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_one, fetch_optional


class Recipient(Record):
    email: str | None
    tenant_id: UUID
    is_active: bool
    muted: list[str]


class Brand(Record):
    subdomain: str
    name: str
    branding: dict[str, Any]

    @property
    def logo_url(self) -> str | None:
        logo = self.branding.get("logoUrl")
        return logo if isinstance(logo, str) and logo.startswith(("http://", "https://")) else None


async def get(db: Connection, user_id: UUID) -> Recipient | None:
    """None if the user is gone, or is not the caller's to see."""
    sql = """
        SELECT email, tenant_id, status = 'active' AS is_active, coalesce(muted, '{}') AS muted
        FROM users u LEFT JOIN notification_settings n ON n.user_id = u.id WHERE u.id = $1
    """
    return await fetch_optional(db, Recipient, sql, user_id)


async def brand(db: Connection, tenant_id: UUID | None) -> Brand:
    """The tenant's, or else the public one's."""
    sql = """
        SELECT subdomain, name, branding FROM tenants WHERE id = $1 OR subdomain = 'public'
        ORDER BY subdomain = 'public' LIMIT 1
    """
    return await fetch_one(db, Brand, sql, tenant_id)


async def brand_for(db: Connection, user_id: UUID) -> Brand:
    sql = """
        SELECT subdomain, name, branding FROM tenants
        WHERE id = (SELECT tenant_id FROM users WHERE id = $1)
    """
    return await fetch_one(db, Brand, sql, user_id)
