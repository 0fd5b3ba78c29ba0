"""Changes to a membership, whoever asked for them. All of this needs the owner's rights."""

from uuid import UUID

from handlers.accounts.logins import end_logins
from handlers.coaching import pairs
from handlers.core.call import Work
from handlers.core.declare import event
from handlers.core.facts import Moved
from handlers.safety.ties import ACCESS_ENDED
from handlers.safety.withdraw import part_from_tenant, restore_user, withdraw_user
from handlers.tenants.ranks import require_fitting
from rooms.names import user_room
from storage import audit, authority
from storage.accounts import users
from storage.accounts.users import COACHES, Role
from storage.authority import Standing
from storage.coaching import coaching
from storage.errors import Refusal
from storage.records import Record
from storage.tenants import directory, members, moving
from storage.tenants.directory import Tenant


class Membership(Record):
    user_id: UUID
    tenant_id: UUID
    role: Role


ROLE_CHANGED = event("member:roleChanged", Membership, "The user has another role, from now on.")
MOVED = event("member:moved", Membership, "The user is in another tenant. Load a snapshot.")


async def hold(work: Work, user_id: UUID, *, even_if_deleted: bool = False) -> Standing:
    await work.lock([user_room(user_id)])
    member = await authority.standing(work.db, user_id)
    if member is None or (member.status == "deleted" and not even_if_deleted):
        raise Refusal("not_found", "No such user.", "userId")
    return member


async def set_role(work: Work, user_id: UUID, role: Role) -> Membership:
    """Also for a deleted account, which would otherwise come back with a role that it has lost."""
    member = await hold(work, user_id, even_if_deleted=True)
    work.quote(user_id)
    changed = Membership(user_id, member.tenant_id, role)
    if role == member.role:
        return changed
    require_fitting(await directory.get(work.db, member.tenant_id), role)
    if role not in COACHES:
        theirs = await coaching.pairs_of(work.db, user_id)
        await pairs.end(work, [pair for pair in theirs if pair.coach_id == user_id])
    await _audit(work, "member:setRole", member, {"from": member.role, "to": role})
    await members.set_role(work.db, user_id, role)
    await work.review_access(ACCESS_ENDED, users=[user_id])
    work.announce([user_room(user_id)], ROLE_CHANGED, changed)
    return changed


async def set_active(work: Work, user_id: UUID, is_active: bool) -> None:
    member = await hold(work, user_id)
    if member.status == "banned":
        raise Refusal("conflict", "This user is banned: see moderation:unban.", "userId")
    if is_active == (member.status == "active"):
        return
    if is_active:
        await users.set_status(work.db, user_id, "active")
        await restore_user(work, user_id)
    else:
        await users.set_status(work.db, user_id, "deactivated")
        await withdraw_user(work, user_id, "deactivated")
        await end_logins(work, user_id, "deactivated")
    await _audit(work, "member:reactivate" if is_active else "member:deactivate", member, {})


async def move(work: Work, user_id: UUID, tenant: Tenant, role: Role) -> Membership:
    """Training history moves along. Matches, coaching and the check-in end."""
    member = await hold(work, user_id)
    require_fitting(tenant, role)
    await pairs.end(work, await coaching.pairs_of(work.db, user_id))
    await part_from_tenant(work, user_id)
    await _audit(work, "member:leave", member, {})
    await moving.move(work.db, user_id, tenant.id)
    await members.set_role(work.db, user_id, role)
    await work.happened(Moved(user_id, tenant.id))
    await work.review_access(ACCESS_ENDED, users=[user_id])
    moved = Membership(user_id, tenant.id, role)
    work.announce([user_room(user_id)], MOVED, moved)
    return moved


async def _audit(work: Work, action: str, member: Standing, details: dict[str, str]) -> None:
    await audit.record(
        work.db, action, tenant_id=member.tenant_id, target_id=member.id, details=details
    )
