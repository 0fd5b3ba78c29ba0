"""Reading what administrators have done."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from storage import audit
from storage.accounts.users import ADMINISTRATORS
from storage.audit import AuditEntry
from storage.records import Record
from storage.tenants import directory


class ListAudit(Payload):
    tenant_id: UUID | None = None
    action: Annotated[str, Meta(max_length=100)] | None = None
    # As the actor or as the target.
    user_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class AuditLog(Record):
    entries: list[AuditEntry]
    next: str | None


@read("audit:list", roles=ADMINISTRATORS)
async def list_audit(call: Call, request: ListAudit) -> AuditLog:
    """Administrative acts in one tenant, or in all that the caller administers, newest first."""
    tenant_id = await directory.scope(call.db, request.tenant_id)
    before = cursors.decode(request.cursor)
    rows = await audit.newest(
        call.db, tenant_id, request.action, request.user_id, before, request.limit + 1
    )
    return AuditLog(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))
