"""Creating an account."""

import secrets
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.accounts import mails, rates
from handlers.accounts.captcha import Challenged, require_human
from handlers.accounts.fields import (
    FullName,
    TenantName,
    clean_email,
    clean_gender,
    clean_name,
    clean_tenant,
    clean_username,
)
from handlers.accounts.logins import Device, begin_login
from handlers.accounts.passwords import Password, hash_password
from handlers.accounts.tokens import Tokens
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import tenants, users
from storage.accounts.users import User
from storage.errors import Refusal
from storage.profiles.profiles import Gender
from storage.tenants import invitations


class SignUp(Challenged):
    username: str
    email: str
    password: Password
    full_name: FullName | None = None
    gender: str | None = None
    tenant: TenantName | None = None
    # The token in an invitation's link. It names the tenant, and proves the address.
    invitation: Annotated[str, Meta(max_length=200)] | None = None
    sign_in: bool = False


async def sign_up(
    services: Services, request: SignUp, network: str, device: Device | None = None
) -> tuple[User, Tokens | None]:
    """Signs the `device` in, unless the address has to be proved first."""
    username, email = clean_username(request.username), clean_email(request.email)
    name, gender = clean_name(request.full_name), clean_gender(request.gender)
    await rates.SIGN_UPS.spend(services, network)
    await require_human(services, request, "signup")
    password_hash = await hash_password(request.password)

    async def create(work: Work) -> tuple[User, Tokens | None]:
        tenant = await _tenant_for(work, request, email)
        await require_admission(work, tenant, email if request.invitation else None)
        user_id = await users.insert(work.db, tenant, username, email, name, gender)
        await check_names(work, user_id, username=username, fullName=name)
        await users.set_password(work.db, user_id, password_hash)
        if request.invitation:
            await users.mark_verified(work.db, user_id, email)
        else:
            await mails.send_verification(work, await users.credentials_of(work.db, user_id))
        tokens = None
        if device and (request.invitation or not work.settings.require_verified_email):
            tokens = await begin_login(work, user_id, device, "password")
        return await users.get(work.db, user_id), tokens

    return await write_as_system(services, create)


async def _tenant_for(work: Work, request: SignUp, email: str) -> str:
    if not request.invitation:
        return clean_tenant(request.tenant)
    invitation = await invitations.by_token(work.db, request.invitation)
    if invitation is None:
        raise Refusal("invalid", "This invitation has expired, or was withdrawn.", "invitation")
    if invitation.email != email:
        raise Refusal("invalid", "email must be the address that was invited.", "email")
    if request.tenant and clean_tenant(request.tenant) != invitation.tenant:
        raise Refusal("invalid", "The invitation is to another tenant.", "tenant")
    return invitation.tenant


async def require_admission(work: Work, tenant: str, proven_email: str | None) -> None:
    """Every way of signing up asks here. An address that is merely claimed opens no door."""
    tenant_id = await tenants.open_for_sign_up(work.db, tenant)
    is_invited = proven_email and await invitations.admit(work.db, tenant_id, proven_email)
    if not is_invited and await tenants.is_invitation_only(work.db, tenant_id):
        raise Refusal("forbidden", "Joining this tenant takes an invitation.", "tenant")


async def check_names(work: Work, user_id: UUID, **fields: str | None) -> None:
    """Words alone, not the terms: a name is needed before those can be accepted."""
    for field, text in fields.items():
        if text and await users.is_refused_text(work.db, user_id, text):
            raise Refusal("invalid", f"{field} has a word that is not allowed here.", field)


async def create_unnamed(work: Work, tenant: str, email: str | None, name: str | None) -> UUID:
    """A user who chose no username. Others see it, so it is not made from the address."""
    username = f"user_{secrets.token_hex(5)}"
    while await users.credentials(work.db, username):
        username = f"user_{secrets.token_hex(5)}"
    return await users.insert(work.db, tenant, username, email, name, Gender.UNKNOWN)
