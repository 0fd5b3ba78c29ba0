"""The audit log. Rows are only ever added."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from storage.accounts.users import Role
from storage.postgres import Connection
from storage.records import Record, fetch_all

_INSERT = "INSERT INTO audit_log (action, target_id, details, tenant_id)"


class AuditEntry(Record):
    id: UUID
    # Null for what concerns the whole system.
    tenant_id: UUID | None
    # Both are null for the command line.
    actor_id: UUID | None
    actor_role: Role | None
    action: str
    target_id: UUID | None
    details: dict[str, Any]
    created_at: datetime


async def record(
    db: Connection,
    action: str,
    *,
    tenant_id: UUID | None = None,
    target_id: UUID | None = None,
    details: Mapping[str, object] | None = None,
) -> None:
    """In the caller's tenant unless another is named. The command line has none.

    `details` can never be erased, so it takes ids, numbers and fixed words, and nobody's text.
    """
    sql = f"{_INSERT} VALUES ($1, $2, $3, coalesce($4, caller_tenant()))"
    await db.execute(sql, action, target_id, dict(details or {}), tenant_id)


async def record_for_system(db: Connection, action: str, target_id: UUID) -> None:
    """For an act that belongs to no tenant. Only system administrators read these."""
    await db.execute(f"{_INSERT} VALUES ($1, $2, '{{}}', NULL)", action, target_id)


async def newest(
    db: Connection,
    tenant_id: UUID | None,
    action: str | None,
    user_id: UUID | None,
    before: tuple[datetime, UUID] | None,
    limit: int,
) -> list[AuditEntry]:
    """Of one tenant, or for None all that the caller may read."""
    sql = f"""
        SELECT * FROM audit_log
        WHERE {"tenant_id = $1" if tenant_id else "$1::uuid IS NULL"}
            AND ($2::text IS NULL OR action = $2)
            AND ($3::uuid IS NULL OR $3 IN (actor_id, target_id))
            AND ($4::timestamptz IS NULL OR (created_at, id) < ($4, $5::uuid))
        ORDER BY created_at DESC, id DESC LIMIT $6
    """
    position = before or (None, None)
    return await fetch_all(db, AuditEntry, sql, tenant_id, action, user_id, *position, limit)
