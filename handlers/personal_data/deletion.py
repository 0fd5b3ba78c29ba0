"""Deleting an account, and undoing that."""

from datetime import datetime

import structlog

from handlers.accounts import apple, mails
from handlers.accounts.logins import end_logins, hold_own_account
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
