"""Lending the owner's rights to an operation, for a change that reaches into others' accounts.

It stays the caller's own transaction, so such a change is never half done. The catalogue test
lists every module that borrows them.
"""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from uuid import UUID

from storage.accounts.users import ROLES, Role, Status, own_role
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_optional

rank = ROLES.index


class Standing(Record):
    id: UUID
    tenant_id: UUID
    role: Role
    status: Status


@asynccontextmanager
async def owner_rights(db: Connection) -> AsyncIterator[None]:
    """Inside it there is no caller, and the audit log still knows who is acting."""
    if (actor := await db.fetchval("SELECT caller()")) is None:
        yield  # A job has them already, and so has an operation that has borrowed them.
        return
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
    """The owner's rights, for a caller who administers this user and is not below them."""
    member = await administered(db, user_id, field)
    if rank(member.role) > rank(await own_role(db)):
        raise Refusal("forbidden", "This user has a higher role than the caller.", field)
    async with owner_rights(db):
        yield member


async def administered(db: Connection, user_id: UUID, field: str) -> Standing:
    """Their tenant stays in its organisation until the commit. Hold the user's room first."""
    async with owner_rights(db):
        if member := await standing(db, user_id):
            await db.execute("SELECT FROM tenants WHERE id = $1 FOR SHARE", member.tenant_id)
    if member and await db.fetchval("SELECT administers($1)", member.tenant_id):
        return member
    raise Refusal("not_found", "No such user.", field)


async def standing(db: Connection, user_id: UUID) -> Standing | None:
    """Anyone's with the owner's rights, and otherwise the caller's own."""
    sql = "SELECT id, tenant_id, role, status FROM users WHERE id = $1"
    return await fetch_optional(db, Standing, sql, user_id)
