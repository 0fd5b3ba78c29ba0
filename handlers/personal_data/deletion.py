"""Deleting an account and undoing that: in the app, with its password, or by a mailed link."""

from datetime import datetime
from typing import Literal

import structlog

from handlers.accounts import apple, mails
from handlers.accounts.captcha import require_human
from handlers.accounts.fields import fold
from handlers.accounts.logins import end_logins, hold_account, hold_own_account
from handlers.accounts.recovery import mail_discreetly
from handlers.accounts.sign_in import SignIn, check_password, hold_checked
from handlers.core.call import Caller, Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.safety.withdraw import restore_user, withdraw_user
from storage.accounts import links, users
from storage.accounts.users import Credentials
from storage.errors import Refusal
from storage.personal_data import deletions
from storage.records import Record

log = structlog.get_logger()

Wish = Literal["delete", "restore"]


class Deleted(Record):
    message: str
    # The server had no token of Apple's to revoke, so the user must, in their Apple settings.
    revoke_apple_manually: bool
    # Until then it can be restored.
    erase_at: datetime


class Restored(Record):
    message: str


async def delete(work: Work, account: Credentials, *, notify: bool = True) -> Deleted:
    """The account is held. Deleting it again changes nothing."""
    user_id = account.user_id
    if earlier := await deletions.find(work.db, user_id):
        return Deleted("Account deleted.", False, earlier.erase_at)
    erase_at = await deletions.begin(work.db, user_id, account.status)
    await users.set_status(work.db, user_id, "deleted")
    await end_logins(work, user_id, "deleted")
    await links.cancel(work.db, user_id)
    await withdraw_user(work, user_id, "deleted")
    if notify and account.is_verified:
        await mails.send_restore_link(work, account, erase_at)
    log.info("deleting account", user_id=str(user_id))
    return Deleted("Account deleted.", not await apple.revoke_grants(work, user_id), erase_at)


async def restore(work: Work, account: Credentials) -> Restored:
    """The account is held. One that is not deleted stays as it is."""
    if deletion := await deletions.find(work.db, account.user_id):
        if deletion.is_due:
            raise Refusal("expired", "It is too late to restore this account.")
        await deletions.cancel(work.db, account.user_id)
        await users.set_status(work.db, account.user_id, deletion.earlier_status)
        await links.cancel(work.db, account.user_id, "restore")
        await restore_user(work, account.user_id)
        change = "Your deleted account has been restored."
        await mails.send_warning(work, account, "Your account is back", change)
        log.info("restoring account", user_id=str(account.user_id))
    return Restored("Account restored.")


async def delete_self(services: Services, caller: Caller) -> Deleted:
    async def apply(work: Work) -> Deleted:
        account, _ = await hold_own_account(work, caller)
        return await delete(work, account)

    return await write_as_system(services, apply)


async def restore_self(services: Services, request: SignIn, network: str) -> Restored:
    await require_human(services, request, "login")
    checked = await check_password(services, request.identifier, request.password, network)

    async def apply(work: Work) -> Restored:
        return await restore(work, await hold_checked(work, checked))

    return await write_as_system(services, apply)


async def by_password(
    services: Services, wish: Wish, identifier: str, password: str, network: str
) -> Deleted | Restored:
    checked = await check_password(services, identifier, password, network)

    async def apply(work: Work) -> Deleted | Restored:
        return await _grant(work, wish, await hold_checked(work, checked))

    return await write_as_system(services, apply)


async def mail_link(services: Services, wish: Wish, identifier: str, network: str) -> None:
    """Also for someone who is banned or whose studio has closed: they have no other way."""

    async def send(work: Work, account: Credentials) -> None:
        deletion = await deletions.find(work.db, account.user_id)
        if deletion and not deletion.is_due:
            await mails.send_restore_link(work, account, deletion.erase_at)
        elif wish == "delete" and not deletion:
            await mails.send_deletion_link(work, account)

    await mail_discreetly(services, fold(identifier), network, send)


async def username_behind(services: Services, wish: Wish, token: str) -> str:
    """Leaves the link unused, so a mail scanner that opens its page does no harm."""

    async def look(work: Work) -> str:
        return (await _hold_by_link(work, wish, token)).username

    return await write_as_system(services, look)


async def by_link(services: Services, wish: Wish, token: str) -> Deleted | Restored:
    async def apply(work: Work) -> Deleted | Restored:
        account = await _hold_by_link(work, wish, token)
        await links.mark_used(work.db, token)
        return await _grant(work, wish, account)

    return await write_as_system(services, apply)


async def _grant(work: Work, wish: Wish, account: Credentials) -> Deleted | Restored:
    return await (delete(work, account) if wish == "delete" else restore(work, account))


async def _hold_by_link(work: Work, wish: Wish, token: str) -> Credentials:
    if seen := await links.find(work.db, token, wish):
        account = await hold_account(work, seen.user_id)
        link = await links.find(work.db, token, wish)
        if link and not link.used and not link.expired and link.email == account.email:
            return account
    raise Refusal("invalid", "This link is invalid, used or expired.", "token")
