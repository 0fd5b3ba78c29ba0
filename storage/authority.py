"""Lending the owner's rights to an operation, for a change that reaches into others' accounts.

It stays the caller's own transaction, so such a change is never half done. The catalogue test
lists every module that borrows them.
"""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from uuid import UUID

from storage.accounts.users import Role, Status
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_optional


class Standing(Record):
    id: UUID
    tenant_id: UUID
    role: Role
    status: Status


@asynccontextmanager
async def owner_rights(db: Connection) -> AsyncIterator[None]:
    """Inside it there is no caller, and the audit log still knows who is acting."""
    actor = await db.fetchval("SELECT caller()")
    await db.execute(
        f"SET LOCAL ROLE NONE; SET LOCAL spotter.caller = ''; SET LOCAL spotter.actor = '{actor}'"
    )
    # An error needs no way back, since it ends the transaction.
    yield
    await db.execute(f"SET LOCAL ROLE spotter_app; SET LOCAL spotter.caller = '{actor}'")


@asynccontextmanager
async def authority_over(
    db: Connection, user_id: UUID, field: str = "userId"
) -> AsyncIterator[Standing]:
    """The owner's rights for a caller who administers this user. Any other is refused."""
    async with owner_rights(db):
        found = await standing(db, user_id)
    if found is None or not await administers(db, found.tenant_id):
        raise Refusal("not_found", "No such user.", field)
    async with owner_rights(db):
        yield found


async def administers(db: Connection, tenant_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT administers($1)", tenant_id))


async def standing(db: Connection, user_id: UUID) -> Standing | None:
    """Anyone's with the owner's rights, and otherwise the caller's own."""
    sql = "SELECT id, tenant_id, role, status FROM users WHERE id = $1"
    return await fetch_optional(db, Standing, sql, user_id)
