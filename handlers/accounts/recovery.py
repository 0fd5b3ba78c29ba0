"""For someone who cannot sign in: another verification link, or a new password."""

import asyncio
from collections.abc import Awaitable, Callable

from handlers.accounts import addresses, mails, rates
from handlers.accounts.captcha import Challenged, require_human
from handlers.accounts.fields import Identifier, fold
from handlers.accounts.logins import end_logins
from handlers.accounts.passwords import hash_password
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import links, users
from storage.accounts.users import Credentials
from storage.errors import Refusal

# Seconds. Far longer than queueing a mail takes, so timing does not tell who has an account.
EVEN_TIME = 0.15


class ResendVerification(Challenged):
    email: Identifier


class ForgotPassword(Challenged):
    identifier: Identifier


async def resend_verification(
    services: Services, request: ResendVerification, network: str
) -> None:
    async def send(work: Work, account: Credentials) -> None:
        if not account.is_verified:
            await mails.send_verification(work, account)

    await require_human(services, request, "recover")
    await _mail_if_known(services, fold(request.email), network, send)


async def forgot_password(services: Services, request: ForgotPassword, network: str) -> None:
    await require_human(services, request, "recover")
    await _mail_if_known(services, fold(request.identifier), network, mails.send_reset)


async def _mail_if_known(
    services: Services,
    identifier: str,
    network: str,
    send: Callable[[Work, Credentials], Awaitable[None]],
) -> None:
    """For active accounts."""

    async def send_if_active(work: Work, account: Credentials) -> None:
        if account.status == "active" and account.tenant_is_active:
            await send(work, account)

    await mail_discreetly(services, identifier, network, send_if_active)


async def mail_discreetly(
    services: Services,
    identifier: str,
    network: str,
    send: Callable[[Work, Credentials], Awaitable[None]],
) -> None:
    """Neither its outcome nor its time tells whether there is such an account."""

    async def look_up(work: Work) -> None:
        if account := await users.credentials(work.db, identifier):
            await send(work, account)

    mails.require_mail(services.settings)
    await rates.spend_mail(services, identifier, network)
    await asyncio.gather(write_as_system(services, look_up), asyncio.sleep(EVEN_TIME))


async def can_reset(services: Services, token: str) -> bool:
    """Leaves the link unused, so a mail scanner that opens its page does no harm."""
    async with services.database.connection() as db:
        link = await links.find(db, token, "reset")
    return link is not None and not link.used and not link.expired


async def reset_password(services: Services, token: str, password: str) -> None:
    bad_link = Refusal("invalid", "This link is invalid, used or expired.", "token")
    if not await can_reset(services, token):
        raise bad_link
    password_hash = await hash_password(password)

    async def reset(work: Work) -> None:
        if not (held := await addresses.hold_link(work, token, "reset")):
            raise bad_link
        link, account = held
        if link.used or link.email != account.email:
            raise bad_link
        await links.mark_used(work.db, token)
        await addresses.claim(work, account)
        await replace_password(work, account, password_hash)

    await write_as_system(services, reset)


async def replace_password(work: Work, account: Credentials, password_hash: str) -> None:
    """Also undoes what someone who knew the old one may have begun."""
    await users.set_password(work.db, account.user_id, password_hash)
    for purpose in ("reset", "change_email", "export"):
        await links.cancel(work.db, account.user_id, purpose)
    await end_logins(work, account.user_id, "password_changed")
    change = "Your account has a new password, and its other devices are signed out."
    await mails.send_warning(work, account, "Your password was changed", change)
