"""Sending mail: over SMTP, or into the mailbox under `spotter dev`."""

from email.message import EmailMessage
from email.utils import formatdate
from urllib.parse import unquote, urlsplit
from uuid import UUID, uuid4

import aiosmtplib

from handlers.core.declare import job
from handlers.core.services import Services
from handlers.core.settings import Settings
from storage import mailbox
from storage.records import Record


class Mail(Record):
    # The same on every attempt, so that a receiver can drop a repeat.
    id: UUID
    to: str
    subject: str
    text: str


def compose(to: str, subject: str, text: str) -> Mail:
    return Mail(uuid4(), to, subject, text)


@job("mail:send")
async def send_mail(services: Services, mail: Mail) -> None:
    if folder := services.settings.dev_folder:
        mailbox.put(folder, mail.id, mailbox.Letter(mail.to, mail.subject, mail.text))
    else:
        await _send_over_smtp(services.settings, mail)


async def _send_over_smtp(settings: Settings, mail: Mail) -> None:
    server, domain = urlsplit(settings.mail_url), urlsplit(settings.base_url).hostname
    message = EmailMessage()
    message["From"] = settings.mail_from or f"no-reply@{domain}"
    message["To"] = mail.to
    message["Subject"] = mail.subject
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = f"<{mail.id}@{domain}>"
    message.set_content(mail.text)
    await aiosmtplib.send(
        message,
        hostname=server.hostname,
        port=server.port,
        username=server.username and unquote(server.username),
        password=server.password and unquote(server.password),
        use_tls=server.scheme == "smtps",
        timeout=20,
    )
