"""Changes to a tenant, whoever asked for them. All but `describe` need the owner's rights."""

from uuid import UUID

import msgspec

from handlers.accounts.logins import LOGIN_ENDED, LoginEnded
from handlers.core.call import Work, canonical_json
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.tenants import membership
from handlers.tenants.fields import CreateTenant, SaveOrganisation, TenantDetails
from rooms.messages import Dismissal
from rooms.names import user_room
from storage import audit
from storage.accounts import tenants
from storage.errors import Refusal
from storage.records import Record, to_json
from storage.tenants import directory, invitations, members
from storage.tenants.directory import Organisation, Tenant

CLOSED = "tenant_closed"


async def create(work: Work, request: CreateTenant, organisation_id: UUID | None) -> Tenant:
    tenant_id = await tenants.insert(work.db, request.subdomain, request.name)
    if tenant_id is None:
        raise Refusal("conflict", "This subdomain is already taken.", "subdomain")
    await directory.set_organisation(work.db, tenant_id, organisation_id)
    tenant = msgspec.structs.replace(await directory.get(work.db, tenant_id), **request.given())
    await directory.set_details(work.db, tenant)
    await _audit(work, "tenant:create", tenant, organisationId=organisation_id)
    return tenant


async def describe(work: Work, tenant: Tenant, details: TenantDetails) -> None:
    changed = msgspec.structs.replace(tenant, **details.given())
    before, after = msgspec.to_builtins(tenant), msgspec.to_builtins(changed)
    # As JSON, since in Python 1 equals True.
    if fields := [f for f in after if canonical_json(after[f]) != canonical_json(before[f])]:
        await directory.set_details(work.db, changed)
        await _audit(work, "tenant:update", tenant, fields=fields)


async def regroup(work: Work, tenant: Tenant, organisation_id: UUID | None) -> None:
    """Its org_admins were appointed for the old organisation, so they keep the tenant alone."""
    if organisation_id == tenant.organisation_id:
        return
    await directory.set_organisation(work.db, tenant.id, organisation_id)
    await invitations.void_organisations(work.db, tenant.id)
    for user_id in await members.with_role(work.db, tenant.id, "org_admin"):
        await membership.set_role(work, user_id, "tenant_admin")
    await _audit(work, "tenant:regroup", tenant, organisationId=organisation_id)


class ClosedTenant(Record):
    tenant_id: UUID


async def switch(work: Work, tenant: Tenant, is_active: bool) -> None:
    if is_active == tenant.is_active:
        return
    await directory.set_active(work.db, tenant.id, is_active)
    await _audit(work, "tenant:switch", tenant, isActive=is_active)
    if not is_active:
        await _sign_everyone_out(work, tenant.id)
        await work.enqueue(sign_out_latecomers, ClosedTenant(tenant.id))


@job("tenant:signOut")
async def sign_out_latecomers(services: Services, closed: ClosedTenant) -> None:
    """Someone may have signed in while the switch was waiting for its commit."""
    await write_as_system(services, lambda work: _sign_everyone_out(work, closed.tenant_id))


async def save_organisation(work: Work, request: SaveOrganisation) -> Organisation:
    organisation = await directory.save_organisation(work.db, request.slug, request.name)
    await audit.record_for_system(work.db, "organisation:save", organisation.id)
    return organisation


async def _sign_everyone_out(work: Work, tenant_id: UUID) -> None:
    data = to_json(LoginEnded(CLOSED))
    for user_id, ended in (await members.end_all_logins(work.db, tenant_id, CLOSED)).items():
        work.publish_on_commit(Dismissal(user_room(user_id), LOGIN_ENDED.name, data, ended))


async def _audit(work: Work, action: str, tenant: Tenant, **details: object) -> None:
    await audit.record(work.db, action, tenant_id=tenant.id, target_id=tenant.id, details=details)
