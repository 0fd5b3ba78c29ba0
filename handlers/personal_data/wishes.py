"""What people can do with their account without signing in: by its password, or a mailed link.

Someone who is banned or deactivated, or whose studio has closed, has no other way.
"""

from collections.abc import Awaitable, Callable
from typing import IO, Literal

from handlers.accounts import mails
from handlers.accounts.fields import fold
from handlers.accounts.logins import hold_account
from handlers.accounts.recovery import mail_discreetly
from handlers.accounts.sign_in import check_password, hold_checked
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.personal_data import deletion, export
from handlers.personal_data.deletion import Deleted, Restored
from storage.accounts import links
from storage.accounts.users import Credentials
from storage.errors import Refusal
from storage.personal_data import deletions

Wish = Literal["delete", "restore", "export"]
Outcome = Deleted | Restored | IO[bytes]
# Holds the account of whoever is asking, or refuses.
Proof = Callable[[Work], Awaitable[Credentials]]


async def by_password(services: Services, identifier: str, password: str, network: str) -> Proof:
    checked = await check_password(services, identifier, password, network)
    return lambda work: hold_checked(work, checked)


def by_link(wish: Wish, token: str) -> Proof:
    async def use(work: Work) -> Credentials:
        account = await _hold_by_link(work, wish, token)
        await links.mark_used(work.db, token)
        return account

    return use


async def grant(services: Services, wish: Wish, proof: Proof) -> Outcome:
    if wish == "export":
        return await download(services, proof)
    return await (delete(services, proof) if wish == "delete" else restore(services, proof))


async def delete(services: Services, proof: Proof) -> Deleted:
    async def apply(work: Work) -> Deleted:
        return await deletion.delete(work, await proof(work))

    return await write_as_system(services, apply)


async def restore(services: Services, proof: Proof) -> Restored:
    async def apply(work: Work) -> Restored:
        return await deletion.restore(work, await proof(work))

    return await write_as_system(services, apply)


async def download(services: Services, proof: Proof) -> IO[bytes]:
    account = await write_as_system(services, proof)
    return await export.export_self(services, account.user_id)


async def mail_link(services: Services, wish: Wish, identifier: str, network: str) -> None:
    async def send(work: Work, account: Credentials) -> None:
        deleted = await deletions.find(work.db, account.user_id)
        if wish == "export":
            if account.is_verified:  # A mistyped address is a stranger's.
                await mails.send_export_link(work, account)
        elif deleted and not deleted.is_due:
            await mails.send_restore_link(work, account, deleted.erase_at)
        elif wish == "delete" and not deleted:
            await mails.send_deletion_link(work, account)

    await mail_discreetly(services, fold(identifier), network, send)


async def username_behind(services: Services, wish: Wish, token: str) -> str:
    """Leaves the link unused, so a mail scanner that opens its page does no harm."""

    async def look(work: Work) -> str:
        return (await _hold_by_link(work, wish, token)).username

    return await write_as_system(services, look)


async def _hold_by_link(work: Work, wish: Wish, token: str) -> Credentials:
    if seen := await links.find(work.db, token, wish):
        account = await hold_account(work, seen.user_id)
        link = await links.find(work.db, token, wish)
        if link and not link.used and not link.expired and link.email == account.email:
            return account
    raise Refusal("invalid", "This link is invalid, used or expired.", "token")
