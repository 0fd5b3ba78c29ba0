"""Banning someone, and lifting a ban."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from uuid import UUID

from handlers.accounts.logins import end_logins
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Cursor, Empty, PageSize, Payload, WritePayload
from handlers.safety.reports import Remark
from handlers.safety.withdraw import restore_user, withdraw_user
from rooms.names import user_room
from storage import audit
from storage.accounts import users
from storage.accounts.users import ADMINISTRATORS
from storage.authority import authority_over
from storage.errors import Refusal
from storage.records import Record
from storage.safety import bans
from storage.safety.bans import Ban
from storage.tenants import directory


class BanUser(WritePayload):
    user_id: UUID
    note: Remark | None = None


@write("moderation:ban", roles=ADMINISTRATORS)
async def ban(call: Call, request: BanUser) -> Empty:
    """Sign a user out everywhere, keep them out, and end their matches until the ban is lifted."""
    user_id = request.user_id
    async with _outranking(call, user_id) as tenant_id:
        if await bans.impose(call.db, user_id, request.note):
            await withdraw_user(call, user_id, "banned")
            await end_logins(call, user_id, "banned")
            await audit.record(call.db, "moderation:ban", tenant_id=tenant_id, target_id=user_id)
    return Empty()


class UnbanUser(WritePayload):
    user_id: UUID


@write("moderation:unban", roles=ADMINISTRATORS)
async def unban(call: Call, request: UnbanUser) -> Empty:
    """Let a banned user sign in again, with the matches and conversations that they had."""
    user_id = request.user_id
    async with _outranking(call, user_id) as tenant_id:
        if await bans.lift(call.db, user_id):
            await restore_user(call, user_id)
            await audit.record(call.db, "moderation:unban", tenant_id=tenant_id, target_id=user_id)
    return Empty()


@asynccontextmanager
async def _outranking(call: Call, user_id: UUID) -> AsyncIterator[UUID]:
    """Lends the owner's rights, and yields the user's tenant."""
    own_role = await users.own_role(call.db)
    await call.lock([user_room(user_id)])
    async with authority_over(call.db, user_id) as member:
        if member.role == own_role:
            raise Refusal("forbidden", "Only a higher administrator can do this to one.", "userId")
        yield member.tenant_id


class ListBans(Payload):
    tenant_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class Bans(Record):
    bans: list[Ban]
    next: str | None


@read("moderation:listBans", roles=ADMINISTRATORS)
async def list_bans(call: Call, request: ListBans) -> Bans:
    """Who is banned, the latest first."""
    tenant_id = await directory.scope(call.db, request.tenant_id)
    rows = await bans.newest(call.db, tenant_id, cursors.decode(request.cursor), request.limit + 1)
    return Bans(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.user_id)))
