"""Which roles may be granted: none above the granter's own, and none that the tenant lacks."""

from storage.accounts.users import Role
from storage.authority import rank
from storage.errors import Refusal
from storage.tenants.directory import Tenant


def require_holding(own_role: Role, role: Role) -> None:
    if rank(role) > rank(own_role):
        raise Refusal("forbidden", f"The role {own_role} cannot grant {role}.", "role")


def require_fitting(tenant: Tenant, role: Role) -> None:
    if role == "org_admin" and tenant.organisation_id is None:
        raise Refusal("conflict", "An org_admin's tenant must be in an organisation.", "role")
