"""The two rules of rank: nobody grants more than they hold, or acts on someone above them."""

from storage.accounts.users import ROLES, Role
from storage.authority import Standing
from storage.errors import Refusal
from storage.tenants.directory import Tenant

rank = ROLES.index


def require_holding(own_role: Role, role: Role) -> None:
    if rank(role) > rank(own_role):
        raise Refusal("forbidden", f"The role {own_role} cannot grant {role}.", "role")


def require_no_higher(own_role: Role, other: Standing, field: str = "userId") -> None:
    if rank(other.role) > rank(own_role):
        raise Refusal("forbidden", "This user has a higher role than the caller.", field)


def require_fitting(tenant: Tenant, role: Role) -> None:
    if role == "org_admin" and tenant.organisation_id is None:
        raise Refusal("conflict", "An org_admin's tenant must be in an organisation.", "role")
