"""The mail that accounts send."""

from datetime import datetime, timedelta
from uuid import UUID

from handlers.core.call import Work
from handlers.core.settings import Settings
from handlers.notify.layout import Mail
from handlers.notify.mail import mail_address, mail_user
from handlers.notify.rechecks import recheck
from storage.accounts import codes, links
from storage.accounts.links import Purpose
from storage.accounts.users import Credentials
from storage.errors import Refusal
from storage.personal_data.deletions import GRACE
from storage.postgres import Connection
from storage.records import Record

_LINKS: dict[Purpose, tuple[str, timedelta]] = {
    "verify": ("/api/auth/verify", timedelta(days=1)),
    "reset": ("/api/auth/resetpassword", timedelta(minutes=30)),
    "change_email": ("/api/users/changeemail", timedelta(hours=1)),
    "delete": ("/api/account/delete", timedelta(hours=1)),
    "export": ("/api/account/export", timedelta(hours=1)),
    "restore": ("/api/account/restore", GRACE),
}


def require_mail(settings: Settings) -> None:
    if not settings.can_mail:
        raise Refusal("forbidden", "This server sends no mail: it has no MAIL_URL.")


async def send_verification(work: Work, account: Credentials) -> None:
    text = (
        f"Open the link within a day to verify this address for the account {account.username}. "
        "If that account is not yours, do not open it."
    )
    await _send_link(work, account.user_id, account.email, "verify", "Verify your address", text)


async def send_reset(work: Work, account: Credentials) -> None:
    text = (
        f"Open the link within 30 minutes to choose a new password for {account.username}. "
        "If you did not ask for this, you need not do anything."
    )
    await _send_link(work, account.user_id, account.email, "reset", "Reset your password", text)


async def send_confirmation(work: Work, account: Credentials, new_email: str) -> None:
    text = (
        f"Open the link within an hour to make this the address of the account {account.username}. "
        "If that account is not yours, do not open it."
    )
    subject = "Confirm your new address"
    await _send_link(work, account.user_id, new_email, "change_email", subject, text)


async def send_deletion_link(work: Work, account: Credentials) -> None:
    text = (
        f"Open the link within an hour to delete the account {account.username}. "
        "If you did not ask for this, you need not do anything."
    )
    await _send_link(work, account.user_id, account.email, "delete", "Delete your account", text)


async def send_export_link(work: Work, account: Credentials) -> None:
    text = (
        f"Open the link within an hour to download the data of the account {account.username}. "
        "If you did not ask for this, you need not do anything."
    )
    await _send_link(work, account.user_id, account.email, "export", "Download your data", text)


async def send_restore_link(work: Work, account: Credentials, erase_at: datetime) -> None:
    text = (
        f"The account {account.username} is deleted. On {erase_at:%Y-%m-%d} at {erase_at:%H:%M} "
        "UTC it will be erased for good. Until then, the link brings it back."
    )
    subject = "Restore your deleted account"
    await _send_link(work, account.user_id, account.email, "restore", subject, text)


class SentCode(Record):
    flow_id: UUID
    code_hash: bytes


async def send_code(work: Work, email: str, tenant_id: UUID, code: str, sent: SentCode) -> None:
    text = f"Your code is {code}.\n\nEnter it in the app, and give it to nobody else."
    subject, check = "Your sign-in code", if_code_works(sent)
    await mail_address(work, email, subject, text, tenant_id=tenant_id, recheck=check)


@recheck("account:code")
async def if_code_works(db: Connection, mail: Mail, sent: SentCode) -> Mail | None:
    return mail if await codes.is_current(db, sent.flow_id, sent.code_hash) else None


async def send_warning(work: Work, account: Credentials, subject: str, change: str) -> None:
    """Tells the address that the account had before the change, if it was proved."""
    if account.is_verified and work.settings.can_mail:
        text = f"{change}\n\nIf that was not you, someone else can get into {account.username}."
        await mail_user(work, account.user_id, subject, text, to=account.email)


async def _send_link(
    work: Work, user_id: UUID, to: str | None, purpose: Purpose, subject: str, text: str
) -> None:
    if to and work.settings.can_mail:
        path, lifetime = _LINKS[purpose]
        token = await links.issue(work.db, user_id, purpose, to, lifetime)
        url = f"{work.settings.base_url}{path}?token={token}"
        check = if_link_works(SentLink(token, purpose))
        await mail_user(work, user_id, subject, text, to=to, action=(subject, url), recheck=check)


class SentLink(Record):
    token: str
    purpose: Purpose


@recheck("account:link")
async def if_link_works(db: Connection, mail: Mail, sent: SentLink) -> Mail | None:
    link = await links.find(db, sent.token, sent.purpose)
    return mail if link and not link.used and not link.expired else None
