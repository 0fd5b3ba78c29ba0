"""Mail: enqueued with a write, then laid out and sent by the worker."""

from uuid import UUID, uuid4

from handlers.core.call import Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.notify import pacing, resend, smtp
from handlers.notify.choices import MailTopic
from handlers.notify.layout import Letter, Mail, Recheck, lay_out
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
        await work.enqueue(send_mail, mail, priority=-1 if mail.can_wait else 0)


@job("mail:send", attempts=lambda settings: settings.mail_attempts)
async def send_mail(services: Services, queued: Mail) -> None:
    letter = await _letter_now(services, queued)
    # A mail that is dropped takes no turn. One that has waited for its turn is checked again.
    if letter and (per_second := pacing.mails_per_second(services)):
        await pacing.await_turn(services, per_second, can_wait=queued.can_wait)
        letter = await _letter_now(services, queued)
    if letter is None:
        return

    settings = services.settings
    if folder := settings.dev_folder:
        mailbox.put(folder, letter.id, mailbox.Letter(letter.to, letter.subject, letter.text))
    elif settings.mail_url.startswith("resend:"):
        await resend.send(services, letter)
    elif settings.mail_url:
        await smtp.send(settings.mail_url, letter)
    else:
        raise PermanentFailure("The worker has no MAIL_URL.")


async def _letter_now(services: Services, queued: Mail) -> Letter | None:
    """None if there is nothing to say any more, or nobody to say it to."""
    async with services.database.connection() as db:
        if (mail := await as_of_now(db, queued)) is None:
            return None
        to, tenant_id, unsubscribe_url = mail.to, mail.tenant_id, None
        if mail.user_id:
            user = await recipients.get(db, mail.user_id)
            if user is None or (mail.topic and (mail.topic in user.muted or not user.is_active)):
                return None
            to, tenant_id = to or user.email, user.tenant_id
            if mail.topic:
                to = user.email  # News is for the person, wherever they are by now.
                unsubscribe_url = link(services, Subscription(mail.user_id, mail.topic))
        brand = await recipients.brand(db, tenant_id)
    return None if to is None else lay_out(services.settings, mail, to, brand, unsubscribe_url)
