"""Creating an account."""

import secrets
from uuid import UUID

from handlers.accounts import mails, rates
from handlers.accounts.captcha import Challenged, require_human
from handlers.accounts.fields import (
    FullName,
    TenantName,
    clean_email,
    clean_gender,
    clean_tenant,
    clean_username,
)
from handlers.accounts.passwords import Password, hash_password
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import users
from storage.accounts.users import User
from storage.errors import Refusal
from storage.partners.profiles import Gender


class SignUp(Challenged):
    username: str
    email: str
    password: Password
    full_name: FullName | None = None
    gender: str | None = None
    tenant: TenantName | None = None


async def sign_up(services: Services, request: SignUp, network: str) -> User:
    username, email = clean_username(request.username), clean_email(request.email)
    name, gender = (request.full_name or "").strip() or None, clean_gender(request.gender)
    await rates.SIGN_UPS.spend(services, network)
    await require_human(services, request, "signup")
    password_hash = await hash_password(request.password)

    async def create(work: Work) -> User:
        tenant = clean_tenant(request.tenant)
        user_id = await users.insert(work.db, tenant, username, email, name, gender)
        await check_names(work, user_id, username=username, fullName=name)
        await users.set_password(work.db, user_id, password_hash)
        await mails.send_verification(work, await users.credentials_of(work.db, user_id))
        return await users.get(work.db, user_id)

    return await write_as_system(services, create)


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
