"""Mail: enqueued with a write, then laid out and sent by the worker."""

from uuid import UUID, uuid4

from handlers.core.call import Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.notify import resend, smtp
from handlers.notify.choices import MailTopic
from handlers.notify.layout import Mail, Recheck, lay_out
from handlers.notify.rechecks import as_of_now
from handlers.notify.unsubscribe import Subscription, link
from storage import mailbox
from storage.jobs import PermanentFailure
from storage.notify import recipients


async def mail_user(
    work: Work,
    user_id: UUID,
    subject: str,
    text: str,
    *,
    to: str | None = None,
    action: tuple[str, str] | None = None,
    unsubscribe: MailTopic | None = None,
    recheck: Recheck | None = None,
) -> None:
    """`action` is a button's label and URL. With `unsubscribe`, the user can turn such mail off."""
    # Fixed now if it can be: a link that proves one address must not follow the user to another.
    if to is None and (recipient := await recipients.get(work.db, user_id)):
        to = recipient.email
    await _enqueue(
        work, Mail(uuid4(), to, subject, text, action, user_id, None, unsubscribe, recheck)
    )


async def mail_address(
    work: Work,
    to: str,
    subject: str,
    text: str,
    *,
    action: tuple[str, str] | None = None,
    tenant_id: UUID | None = None,
    recheck: Recheck | None = None,
) -> None:
    """For someone without an account."""
    await _enqueue(
        work, Mail(uuid4(), to, subject, text, action, tenant_id=tenant_id, recheck=recheck)
    )


async def _enqueue(work: Work, mail: Mail) -> None:
    if work.settings.can_mail:
        await work.enqueue(send_mail, mail)


@job("mail:send")
async def send_mail(services: Services, queued: Mail) -> None:
    async with services.database.connection() as db:
        if (mail := await as_of_now(db, queued)) is None:
            return
        to, tenant_id, unsubscribe_url = mail.to, mail.tenant_id, None
        if mail.user_id:
            user = await recipients.get(db, mail.user_id)
            if user is None or (mail.topic and (mail.topic in user.muted or not user.is_active)):
                return
            to, tenant_id = to or user.email, user.tenant_id
            if mail.topic:
                to = user.email  # News is for the person, wherever they are by now.
                unsubscribe_url = link(services, Subscription(mail.user_id, mail.topic))
        brand = await recipients.brand(db, tenant_id)
    if to is None:
        return

    settings = services.settings
    letter = lay_out(settings, mail, to, brand, unsubscribe_url)
    if settings.dev_folder:
        mailbox.put(settings.dev_folder, mail.id, mailbox.Letter(to, letter.subject, letter.text))
    elif settings.mail_url.startswith("resend:"):
        await resend.send(services, letter)
    elif settings.mail_url:
        await smtp.send(settings.mail_url, letter)
    else:
        raise PermanentFailure("The worker has no MAIL_URL.")
