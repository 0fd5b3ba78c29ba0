"""Sending over SMTP. A server's words may quote the address, so only its code is reported."""

import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from email import policy
from email.message import EmailMessage
from email.utils import formatdate
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from handlers.notify.layout import Letter
from storage.jobs import JobFailure, PassingFailure, PermanentFailure

if TYPE_CHECKING:
    from aiosmtplib import SMTP

TIMEOUT = 20
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
# Refolding would turn a long List-Unsubscribe into encoded words, which mail programs ignore.
_POLICY = policy.SMTP.clone(refold_source="none", cte_type="7bit")


async def send(mail_url: str, letter: Letter) -> None:
    async with _session(mail_url) as server:
        await server.sendmail(letter.sender.addr_spec, [letter.to], _encode(letter))


async def sign_in(mail_url: str) -> None:
    """And no more."""
    async with _session(mail_url) as server:
        await server.noop()


@asynccontextmanager
async def _session(mail_url: str) -> AsyncIterator["SMTP"]:
    import aiosmtplib  # Nodes never need it.

    server = urlsplit(mail_url)
    is_tls = server.scheme == "smtps"
    must_upgrade = not is_tls and server.password and server.hostname not in _LOOPBACK
    try:
        async with aiosmtplib.SMTP(
            hostname=server.hostname,
            port=server.port or (465 if is_tls else 587),
            username=server.username and unquote(server.username),
            password=server.password and unquote(server.password),
            use_tls=is_tls,
            # None upgrades if the server offers it.
            start_tls=True if must_upgrade else None,
            timeout=TIMEOUT,
        ) as session:
            yield session
    except aiosmtplib.SMTPRecipientsRefused as error:
        raise _refusal("the recipient", error.recipients[0].code) from None
    except aiosmtplib.SMTPAuthenticationError as error:
        raise _refusal("the user and password in MAIL_URL", error.code) from None
    except aiosmtplib.SMTPSenderRefused as error:
        raise _refusal("MAIL_FROM", error.code) from None
    except aiosmtplib.SMTPResponseException as error:
        raise _refusal("the mail", error.code) from None
    except (aiosmtplib.SMTPException, OSError) as error:
        if isinstance(error, ssl.SSLError) or isinstance(error.__cause__, ssl.SSLError):
            cause = "TLS with the SMTP server failed: check MAIL_URL's scheme and the certificate."
        elif isinstance(error, OSError):
            cause = "The SMTP server did not answer."
        else:
            cause = "The SMTP server lacks something that MAIL_URL needs, such as STARTTLS or AUTH."
        raise PassingFailure(cause) from None


def _refusal(what: str, code: int) -> JobFailure:
    kind = PermanentFailure if code >= 500 else PassingFailure
    return kind(f"The SMTP server refused {what} with {code}.")


def _encode(letter: Letter) -> bytes:
    message = EmailMessage(_POLICY)
    message["From"] = letter.sender
    # Parsing would decode an address that looks like an encoded word into another one.
    message.set_raw("To", letter.to)
    message["Subject"] = letter.subject
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = f"<{letter.id}@{letter.sender.domain}>"
    for name, value in letter.headers.items():
        message.set_raw(name, value)
    message.set_content(letter.text)
    message.add_alternative(letter.html, subtype="html")
    return message.as_bytes()
