"""What administrators do with members."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Literal
from uuid import UUID

from msgspec import Meta

from handlers.accounts.fields import fold
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Cursor, Empty, PageSize, Payload, WritePayload
from handlers.tenants import membership
from handlers.tenants.membership import Membership
from handlers.tenants.ranks import require_holding
from rooms.names import user_room
from storage.accounts import users
from storage.accounts.users import ADMINISTRATORS, Role
from storage.authority import authority_over, owner_rights
from storage.errors import Refusal
from storage.records import Record
from storage.tenants import directory, members
from storage.tenants.members import Member


class ListMembers(Payload):
    tenant_id: UUID | None = None
    role: Role | None = None
    status: Literal["active", "deactivated", "banned"] | None = None
    # A part of the username, name or address.
    query: Annotated[str, Meta(max_length=320)] | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class Members(Record):
    members: list[Member]
    next: str | None


@read("member:list", roles=ADMINISTRATORS)
async def list_members(call: Call, request: ListMembers) -> Members:
    """The members of the caller's tenant, or of another that they administer, oldest first."""
    tenant = await directory.get(call.db, request.tenant_id)
    query = fold(request.query) if request.query and "@" in request.query else request.query
    filters, after = (request.role, request.status, query), cursors.decode(request.cursor)
    async with owner_rights(call.db):
        rows = await members.page(call.db, tenant.id, *filters, after, request.limit + 1)
    return Members(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class AboutMember(WritePayload):
    user_id: UUID


class SetRole(AboutMember):
    role: Role


@write("member:setRole", roles=ADMINISTRATORS)
async def set_role(call: Call, request: SetRole) -> Membership:
    """Give a member a role up to the caller's own. An athlete coaches nobody, so that ends."""
    require_holding(await users.own_role(call.db), request.role)
    async with _managing(call, request.user_id):
        return await membership.set_role(call, request.user_id, request.role)


@write("member:deactivate", roles=ADMINISTRATORS)
async def deactivate(call: Call, request: AboutMember) -> Empty:
    """Sign a member out everywhere, keep them out, and hide them. Their data stays."""
    async with _managing(call, request.user_id):
        await membership.set_active(call, request.user_id, False)
    return Empty()


@write("member:reactivate", roles=ADMINISTRATORS)
async def reactivate(call: Call, request: AboutMember) -> Empty:
    """Let a deactivated member sign in again, with the partners and coaches that they had."""
    async with _managing(call, request.user_id):
        await membership.set_active(call, request.user_id, True)
    return Empty()


@asynccontextmanager
async def _managing(call: Call, user_id: UUID) -> AsyncIterator[None]:
    # Both rooms are held, so two administrators cannot remove each other at once.
    if user_id == call.user_id:
        message = "Another administrator must do this, so that one is always left."
        raise Refusal("forbidden", message, "userId")
    await call.lock([user_room(user_id)])
    async with authority_over(call.db, user_id):
        yield
