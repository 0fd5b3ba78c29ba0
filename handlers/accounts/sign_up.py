"""Creating an account and verifying its address."""

import re
from datetime import timedelta
from typing import Annotated, Literal

from msgspec import Meta

from handlers.accounts.passwords import Password, hash_password
from handlers.core.call import Work
from handlers.core.fields import matching
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.mail import compose, send_mail
from storage.accounts import links, users
from storage.accounts.users import User
from storage.errors import Refusal
from storage.partners.profiles import Gender
from storage.records import Record

VERIFY_LIFETIME = timedelta(hours=24)

Verification = Literal["verified", "already_verified", "invalid"]

_USERNAME = re.compile(r"[A-Za-z0-9_]{3,30}")
_ADDRESS = re.compile(r"[a-z0-9!#$%&'*+/=?^_`{|}~.-]{1,64}@[a-z0-9-]+(\.[a-z0-9-]+)+")


class SignUp(Record):
    username: str
    email: str
    password: Password
    full_name: (
        Annotated[str, Meta(max_length=50), matching(r"^[^\x00-\x1f\x7f]*$", "one line")] | None
    ) = None
    gender: str | None = None
    tenant: Annotated[str, Meta(max_length=100)] | None = None


def clean_username(username: str) -> str:
    if not _USERNAME.fullmatch(username := username.strip()):
        raise Refusal("invalid", "username must be 3 to 30 letters, digits or _.", "username")
    return username


def clean_email(email: str, field: str = "email") -> str:
    if len(email := email.strip().lower()) > 254 or not _ADDRESS.fullmatch(email):
        raise Refusal("invalid", f"{field} must be an address such as sam@example.com.", field)
    return email


def clean_gender(gender: str | None) -> Gender:
    try:
        return Gender((gender or "").strip() or "unknown")
    except ValueError:
        raise Refusal("invalid", f"gender must be one of {', '.join(Gender)}.", "gender") from None


async def sign_up(services: Services, request: SignUp) -> User:
    username, email = clean_username(request.username), clean_email(request.email)
    name, gender = (request.full_name or "").strip() or None, clean_gender(request.gender)
    tenant = (request.tenant or "public").strip().lower()
    password_hash = await hash_password(request.password)

    async def create(work: Work) -> User:
        user_id = await users.insert(work.db, tenant, username, email, name, gender)
        await users.set_password(work.db, user_id, password_hash)
        user = await users.get(work.db, user_id)
        await _mail_verification(work, user)
        return user

    return await write_as_system(services, create)


async def verify_address(services: Services, token: str) -> Verification:
    async def verify(work: Work) -> Verification:
        link = await links.lock(work.db, token, "verify")
        if link and link.used:
            return "already_verified"
        if (
            not link
            or link.expired
            or not await users.mark_verified(work.db, link.user_id, link.email)
        ):
            return "invalid"
        await links.mark_used(work.db, token)
        return "verified"

    return await write_as_system(services, verify)


async def _mail_verification(work: Work, user: User) -> None:
    if work.settings.mail_url or work.settings.dev_folder:
        token = await links.issue(work.db, user.id, "verify", user.email, VERIFY_LIFETIME)
        link = f"{work.settings.base_url}/api/auth/verify?token={token}"
        text = f"Open this link within a day to verify your address:\n\n{link}\n"
        await work.enqueue(send_mail, compose(user.email, "Verify your address", text))
