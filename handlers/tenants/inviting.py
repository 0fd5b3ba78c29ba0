"""Sending and withdrawing invitations."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.accounts import mails, rates
from handlers.accounts.fields import clean_email
from handlers.core import cursors
from handlers.core.call import Call, Work
from handlers.core.declare import read, write
from handlers.core.fields import Cursor, Empty, PageSize, Payload, WritePayload
from handlers.core.limits import Limit
from handlers.notify.layout import Mail
from handlers.notify.mail import mail_address
from handlers.notify.rechecks import recheck
from handlers.tenants.ranks import require_fitting, require_holding
from storage import audit
from storage.accounts import users
from storage.accounts.users import ADMINISTRATORS, Role
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record
from storage.tenants import directory, invitations
from storage.tenants.directory import Tenant
from storage.tenants.invitations import Invitation

BY_SENDER = Limit("invitations", 5000, 24 * 3600)
BY_ADDRESS = Limit("invitations to this address", 10, 24 * 3600)

PAGE_PATH = "/api/invitations/open"
TITLES: dict[Role, str] = {
    "athlete": "an athlete",
    "coach": "a coach",
    "tenant_admin": "an administrator",
    "org_admin": "an administrator of its organisation",
    "system_admin": "a system administrator",
}
MOVING = (
    "Your account moves there with your training history, which its administrators can export. "
    "Your matches, your coaching and their conversations end for good."
)


async def invite(work: Work, tenant: Tenant, address: str, role: Role) -> Invitation:
    """Does the same whether or not the address has an account."""
    email = clean_email(address)
    mails.require_mail(work.settings)
    require_fitting(tenant, role)
    if not tenant.is_active:
        raise Refusal("conflict", "This tenant is switched off.", "tenantId")
    await BY_ADDRESS.spend(work.services, f"{tenant.id}:{rates.masked(email)}")
    await users.wait_for_turn(work.db, f"invitation:{email}")
    invitation, token = await invitations.issue(work.db, tenant.id, email, role)
    text = (
        f"{tenant.name} invites you to join as {TITLES[role]}. "
        f"The link works for {invitations.LIFETIME.days} days.\n\n"
        f"If you accept with an account from elsewhere: {MOVING}"
    )
    action = ("See the invitation", f"{work.settings.base_url}{PAGE_PATH}?token={token}")
    subject, check = f"Join {tenant.name}", if_still_invited(SentInvitation(token))
    await mail_address(
        work, email, subject, text, action=action, tenant_id=tenant.id, recheck=check
    )
    await audit_invitation(work, "invitation:create", invitation)
    return invitation


class SentInvitation(Record):
    token: str


@recheck("invitation")
async def if_still_invited(db: Connection, mail: Mail, sent: SentInvitation) -> Mail | None:
    return mail if await invitations.by_token(db, sent.token) else None


async def audit_invitation(work: Work, action: str, invitation: Invitation) -> None:
    await audit.record(
        work.db,
        action,
        tenant_id=invitation.tenant_id,
        target_id=invitation.id,
        details={"role": invitation.role},
    )


class Invite(WritePayload):
    email: Annotated[str, Meta(max_length=320)]
    role: Role = "athlete"
    tenant_id: UUID | None = None


class Invited(Record):
    """Without the address, since a result is remembered for longer than an invitation."""

    id: UUID
    expires_at: datetime


@write("invitation:create", roles=ADMINISTRATORS)
async def create_invitation(call: Call, request: Invite) -> Invited:
    """Mail an invitation, for a role up to the caller's own. It replaces an earlier one."""
    require_holding(await users.own_role(call.db), request.role)
    tenant = await directory.hold(call.db, request.tenant_id)
    await BY_SENDER.spend(call.services, call.user_id)
    invitation = await invite(call, tenant, request.email, request.role)
    return Invited(invitation.id, invitation.expires_at)


class ListInvitations(Payload):
    tenant_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class Invitations(Record):
    invitations: list[Invitation]
    next: str | None


@read("invitation:list", roles=ADMINISTRATORS)
async def list_invitations(call: Call, request: ListInvitations) -> Invitations:
    """A tenant's unanswered invitations, the newest first."""
    tenant, before = await directory.get(call.db, request.tenant_id), cursors.decode(request.cursor)
    rows = await invitations.sent(call.db, tenant.id, before, request.limit + 1)
    return Invitations(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class AboutInvitation(WritePayload):
    invitation_id: UUID


@write("invitation:revoke", roles=ADMINISTRATORS)
async def revoke_invitation(call: Call, request: AboutInvitation) -> Empty:
    """Withdraw an invitation."""
    if (invitation := await invitations.take(call.db, request.invitation_id)) is None:
        raise no_such_invitation()
    await audit_invitation(call, "invitation:revoke", invitation)
    return Empty()


def no_such_invitation() -> Refusal:
    return Refusal("not_found", "No such invitation. It may have expired.", "invitationId")
