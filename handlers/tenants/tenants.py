"""Reading, making and changing tenants and organisations."""

from uuid import UUID

from msgspec import UNSET

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Cursor, PageSize, Payload
from handlers.core.services import Services
from handlers.tenants import changes
from handlers.tenants.fields import CreateTenant, SaveOrganisation, UpdateTenant
from storage.accounts import users
from storage.accounts.users import ADMINISTRATORS, Role
from storage.authority import owner_rights
from storage.errors import Refusal
from storage.records import Record
from storage.tenants import directory, members
from storage.tenants.directory import Organisation, Storefront, Tenant

SYSTEM: tuple[Role, ...] = ("system_admin",)
ABOVE_TENANTS: tuple[Role, ...] = ("org_admin", *SYSTEM)


async def storefront(services: Services, subdomain: str) -> Storefront:
    async with services.database.connection() as db:
        tenant = await directory.named(db, subdomain)
    if not tenant.is_active:
        raise Refusal("not_found", "No such tenant.", "subdomain")
    return Storefront(tenant.subdomain, tenant.name, tenant.branding, tenant.invitation_only)


class GetTenant(Payload):
    tenant_id: UUID | None = None


@read("tenant:get")
async def get_tenant(call: Call, request: GetTenant) -> Tenant:
    """The caller's tenant, or another that they administer."""
    return await directory.get(call.db, request.tenant_id)


class ListPage(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class Tenants(Record):
    tenants: list[Tenant]
    next: str | None


@read("tenant:list", roles=ADMINISTRATORS)
async def list_tenants(call: Call, request: ListPage) -> Tenants:
    """The tenants that the caller administers, oldest first."""
    rows = await directory.page(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Tenants(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


@write("tenant:create", roles=ABOVE_TENANTS)
async def create_tenant(call: Call, request: CreateTenant) -> Tenant:
    """Make a tenant. An org_admin's goes into their own organisation."""
    organisation_id = request.organisation_id or None
    if organisation_id:
        await directory.require_organisation(call.db, organisation_id)
    if await users.own_role(call.db) == "org_admin":
        organisation_id = (await directory.get(call.db, None)).organisation_id
        if organisation_id is None:
            raise Refusal("forbidden", "The caller's tenant is in no organisation.")
    async with owner_rights(call.db):
        return await changes.create(call, request, organisation_id)


@write("tenant:update", roles=ADMINISTRATORS)
async def update_tenant(call: Call, request: UpdateTenant) -> Tenant:
    """Change a tenant. `isActive` takes an org_admin, and `organisationId` a system_admin."""
    tenant = await directory.hold(call.db, request.tenant_id)
    own, role = await directory.get(call.db, None), await users.own_role(call.db)
    await changes.describe(call, tenant, request)
    if request.organisation_id is not UNSET and request.organisation_id != tenant.organisation_id:
        if role != "system_admin":
            raise Refusal("forbidden", "organisationId is for a system_admin.", "organisationId")
        if request.organisation_id:
            await directory.require_organisation(call.db, request.organisation_id)
        async with owner_rights(call.db):
            await changes.regroup(call, tenant, request.organisation_id)
    if request.is_active is not None and request.is_active != tenant.is_active:
        if tenant.id == own.id:
            raise Refusal("forbidden", "Nobody switches off their own tenant.", "isActive")
        async with owner_rights(call.db):
            if role == "org_admin" and await members.with_role(call.db, tenant.id, "system_admin"):
                raise Refusal("forbidden", "This tenant has a system_admin in it.", "isActive")
            await changes.switch(call, tenant, request.is_active)
    return await directory.get(call.db, tenant.id)


class Organisations(Record):
    organisations: list[Organisation]
    next: str | None


@read("organisation:list", roles=ABOVE_TENANTS)
async def list_organisations(call: Call, request: ListPage) -> Organisations:
    """An org_admin's own organisation, or all of them for a system_admin."""
    rows = await directory.organisations(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Organisations(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


@write("organisation:save", roles=SYSTEM)
async def save_organisation(call: Call, request: SaveOrganisation) -> Organisation:
    """Make an organisation, or rename the one with this `slug`."""
    async with owner_rights(call.db):
        return await changes.save_organisation(call, request)
