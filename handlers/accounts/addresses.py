"""Proving and changing an account's address."""

from typing import Literal

from handlers.accounts import apple, mails, rates
from handlers.accounts.account_news import announcing_account
from handlers.accounts.captcha import Challenged, require_human
from handlers.accounts.fields import Identifier, PasswordGuess, clean_email, fold
from handlers.accounts.logins import end_logins, hold_account, require_active
from handlers.accounts.sign_in import check_password, hold_checked
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import identities, links, users
from storage.accounts.links import Link, Purpose
from storage.accounts.users import Credentials
from storage.errors import Refusal

# Opening a link again says "already", since a mail scanner may have been the first to open it.
Outcome = Literal["done", "already", "invalid"]


class CorrectAddress(Challenged):
    username: Identifier
    password: PasswordGuess
    new_email: str


async def hold_link(work: Work, token: str, purpose: Purpose) -> tuple[Link, Credentials] | None:
    """A link of an active user, used or still good, with that user's account held."""
    if not (seen := await links.find(work.db, token, purpose)):
        return None
    account = await hold_account(work, seen.user_id)
    link = await links.find(work.db, token, purpose)
    if not link or (link.expired and not link.used) or account.status != "active":
        return None
    return link, account


async def verify(services: Services, token: str) -> Outcome:
    async def apply(work: Work) -> Outcome:
        if not (held := await hold_link(work, token, "verify")):
            return "invalid"
        link, account = held
        if link.email != account.email:
            return "invalid"
        if account.is_verified:
            return "already"
        async with announcing_account(work, account.user_id):
            await users.mark_verified(work.db, account.user_id, link.email)
        await links.mark_used(work.db, token)
        return "done"

    return await write_as_system(services, apply)


async def is_verified(services: Services, username: str) -> bool:
    """Answers for usernames only: it must not tell which addresses have an account."""
    async with services.database.connection() as db:
        account = None if "@" in username else await users.credentials(db, fold(username))
    return account is not None and account.is_verified and account.status == "active"


async def correct_unverified(services: Services, request: CorrectAddress, network: str) -> None:
    email = clean_email(request.new_email, "newEmail")
    await require_human(services, request, "login")
    checked = await check_password(services, request.username, request.password, network)
    await rates.spend_mail(services, email, network)

    async def correct(work: Work) -> None:
        account = await hold_checked(work, checked)
        require_active(account)
        if account.is_verified:
            raise Refusal("forbidden", "This address is verified. Sign in to change it.")
        await _require_free(work, account, email, "newEmail")
        async with announcing_account(work, account.user_id):
            await _replace(work, account, email)
        await mails.send_verification(work, await users.credentials_of(work.db, account.user_id))

    await write_as_system(services, correct)


async def begin_change(work: Work, account: Credentials, email: str) -> None:
    """The old address stays until the new one is proved. A server without mail changes it now."""
    await _require_free(work, account, email, "email")
    if work.settings.can_mail:
        await links.cancel(work.db, account.user_id, "change_email")
        await mails.send_confirmation(work, account, email)
    else:
        async with announcing_account(work, account.user_id):
            await _replace(work, account, email)


async def confirm_change(services: Services, token: str) -> Outcome:
    """Raises `conflict` if someone has taken the address meanwhile."""

    async def apply(work: Work) -> Outcome:
        if not (held := await hold_link(work, token, "change_email")):
            return "invalid"
        link, account = held
        if link.used:
            return "already" if link.email == account.email else "invalid"
        await links.mark_used(work.db, token)
        async with announcing_account(work, account.user_id):
            await _replace(work, account, link.email)
            await users.mark_verified(work.db, account.user_id, link.email)
        change = f"Your account's address is now {link.email}."
        await mails.send_warning(work, account, "Your address was changed", change)
        return "done"

    return await write_as_system(services, apply)


async def claim(work: Work, account: Credentials) -> None:
    """Hands an unverified account to whoever has just proved its address by a code or a reset.

    Anyone can sign up with another's address and wait, so every earlier way in is closed.
    """
    if account.is_verified or account.email is None:
        return
    await apple.revoke_grants(work, account.user_id)
    await identities.unlink(work.db, account.user_id)
    await users.drop_password(work.db, account.user_id)
    await users.set_missing_fields(work.db, account.user_id, [])
    await links.cancel(work.db, account.user_id, "change_email")
    await end_logins(work, account.user_id, "address_claimed")
    await users.mark_verified(work.db, account.user_id, account.email)


async def _require_free(work: Work, account: Credentials, email: str, field: str) -> None:
    holder = await users.credentials(work.db, email)
    if holder and holder.user_id != account.user_id:
        raise Refusal("conflict", "This email is already taken.", field)


async def _replace(work: Work, account: Credentials, email: str) -> None:
    await users.set_email(work.db, account.user_id, email)
    await links.cancel(work.db, account.user_id)
