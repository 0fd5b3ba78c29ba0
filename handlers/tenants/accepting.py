"""Answering an invitation, in the app or on the page that its mail leads to."""

from datetime import datetime
from uuid import UUID

from handlers.accounts import rates
from handlers.accounts.fields import clean_username
from handlers.accounts.passwords import hash_password
from handlers.accounts.sign_up import check_names
from handlers.core.call import Call, Work
from handlers.core.declare import read, write
from handlers.core.fields import Empty, Payload
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.tenants import membership
from handlers.tenants.inviting import MOVING, AboutInvitation, no_such_invitation
from handlers.tenants.membership import Membership
from storage import audit, authority
from storage.accounts import users
from storage.accounts.users import Credentials, Role
from storage.authority import owner_rights, rank
from storage.errors import Refusal
from storage.postgres import Connection
from storage.profiles.profiles import Gender
from storage.records import Record
from storage.tenants import directory, invitations, moving
from storage.tenants.invitations import OpenInvitation


class Received(Record):
    id: UUID
    tenant: str
    tenant_name: str
    role: Role
    expires_at: datetime
    # What accepting costs, to be shown first. Null if the user is in that tenant already.
    warning: str | None
    matches_ending: int


class ReceivedInvitations(Record):
    invitations: list[Received]


@read("invitation:listReceived")
async def list_received(call: Call, request: Payload) -> ReceivedInvitations:
    """The invitations to the caller's verified address, the newest first."""
    async with owner_rights(call.db):
        found = await invitations.received(call.db, call.user_id)
        return ReceivedInvitations([await _as_received(call.db, i, call.user_id) for i in found])


class Accept(AboutInvitation):
    # Says that the user has seen the warning. A move to another tenant needs it.
    confirm_move: bool = False


@write("invitation:accept")
async def accept(call: Call, request: Accept) -> Membership:
    """Take the role, moving to its tenant if that is another. A move ends matches and coaching."""
    async with owner_rights(call.db):
        invitation = await _received(call, call.user_id, request.invitation_id)
        warning = (await _as_received(call.db, invitation, call.user_id)).warning
        if warning and not request.confirm_move:
            raise Refusal("conflict", f"{warning} Send confirmMove to go ahead.", "confirmMove")
        return await _join(call, call.user_id, invitation)


@write("invitation:decline")
async def decline(call: Call, request: AboutInvitation) -> Empty:
    """Turn an invitation down."""
    async with owner_rights(call.db):
        invitation = await _received(call, call.user_id, request.invitation_id)
        await invitations.take(call.db, invitation.id)
    return Empty()


async def look_up(services: Services, token: str) -> tuple[Received, Credentials | None]:
    """The invitation behind a link, and the account that has its address."""
    async with services.database.connection() as db:
        invitation, account = await _by_token(db, token)
        return await _as_received(db, invitation, account.user_id if account else None), account


async def accept_by_link(services: Services, token: str) -> None:
    """The link proves the address, as a sign-in code would."""

    async def apply(work: Work) -> None:
        invitation, account = await _by_token(work.db, token)
        if account is None:
            raise no_such_invitation()
        member = await membership.hold(work, account.user_id)
        if member.status != "active":
            raise Refusal("forbidden", f"This account has been {member.status}.")
        await _join(work, member.id, await _received(work, member.id, invitation.id))

    await write_as_system(services, apply)


async def sign_up_by_link(
    services: Services, token: str, username: str, password: str, network: str
) -> None:
    await rates.SIGN_UPS.spend(services, network)
    username, password_hash = clean_username(username), await hash_password(password)

    async def apply(work: Work) -> None:
        invitation, _ = await _by_token(work.db, token)
        user_id = await users.insert(
            work.db, invitation.tenant, username, invitation.email, None, Gender.UNKNOWN
        )
        await check_names(work, user_id, username=username)
        await users.set_password(work.db, user_id, password_hash)
        await users.mark_verified(work.db, user_id, invitation.email)
        await _join(work, user_id, invitation)

    await write_as_system(services, apply)


async def _join(work: Work, user_id: UUID, invitation: OpenInvitation) -> Membership:
    member = await membership.hold(work, user_id)
    if await invitations.take(work.db, invitation.id) is None:
        raise no_such_invitation()
    details = {"invitationId": invitation.id, "role": invitation.role}
    await audit.record(
        work.db,
        "invitation:accept",
        tenant_id=invitation.tenant_id,
        target_id=user_id,
        details=details,
    )
    if invitation.tenant_id == member.tenant_id:
        return await membership.set_role(work, user_id, max(member.role, invitation.role, key=rank))
    # Every other role was given by the old tenant, and stays behind.
    role = member.role if member.role == "system_admin" else invitation.role
    tenant = await directory.get(work.db, invitation.tenant_id)
    return await membership.move(work, user_id, tenant, role)


async def _received(work: Work, user_id: UUID, invitation_id: UUID) -> OpenInvitation:
    for invitation in await invitations.received(work.db, user_id):
        if invitation.id == invitation_id:
            return invitation
    raise no_such_invitation()


async def _by_token(db: Connection, token: str) -> tuple[OpenInvitation, Credentials | None]:
    if (invitation := await invitations.by_token(db, token)) is None:
        raise no_such_invitation()
    return invitation, await users.credentials(db, invitation.email)


async def _as_received(db: Connection, i: OpenInvitation, user_id: UUID | None) -> Received:
    member = await authority.standing(db, user_id) if user_id else None
    warning, matches = None, 0
    if member and member.tenant_id != i.tenant_id:
        warning, matches = MOVING, await moving.count_matches(db, member.id)
    return Received(i.id, i.tenant, i.tenant_name, i.role, i.expires_at, warning, matches)
