"""Turns a mail into text and HTML in its tenant's name and colour."""

import re
from dataclasses import dataclass
from email.headerregistry import Address
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from jinja2 import Environment, PackageLoader, StrictUndefined

from handlers.core.settings import Settings
from storage.notify.recipients import Brand
from storage.records import Record

DEFAULT_COLOR = "#1f2937"

_templates = Environment(
    loader=PackageLoader("handlers.notify"), autoescape=True, undefined=StrictUndefined
)


class Recheck(Record):
    """What is asked again as the mail leaves."""

    name: str
    about: dict[str, Any]


class Mail(Record):
    # The same on every attempt, so that a receiver can drop a repeat.
    id: UUID
    # None means the user's address when the mail is sent.
    to: str | None
    subject: str
    text: str
    action: tuple[str, str] | None = None
    user_id: UUID | None = None
    tenant_id: UUID | None = None
    topic: str | None = None
    recheck: Recheck | None = None

    @property
    def can_wait(self) -> bool:
        """Nobody is watching their inbox for a mail that they could switch off."""
        return self.topic is not None


@dataclass(frozen=True)
class Letter:
    id: UUID
    sender: Address
    to: str
    subject: str
    text: str
    html: str
    headers: dict[str, str]


def lay_out(
    settings: Settings, mail: Mail, to: str, brand: Brand, unsubscribe_url: str | None
) -> Letter:
    subject, color = _one_line(mail.subject), _color(brand)
    action = mail.action or _link_to_app(settings, mail, brand)
    text = [mail.text.strip()]
    if action and action[1] not in mail.text:
        text.append("{}:\n{}".format(*action))
    text.append(f"-- \n{brand.name}")
    headers = {"Auto-Submitted": "auto-generated"}
    if unsubscribe_url:
        text.append(f"Unsubscribe:\n{unsubscribe_url}")
        headers["List-Unsubscribe"] = f"<{unsubscribe_url}>"
        headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    html = _templates.get_template("mail.html").render(
        subject=subject,
        paragraphs=[part.splitlines() for part in re.split(r"\n\s*\n", mail.text.strip())],
        action=action,
        name=brand.name,
        logo=brand.logo_url,
        color=color,
        on_color=_readable_on(color),
        unsubscribe_url=unsubscribe_url,
    )
    sender = _sender(settings, brand)
    return Letter(mail.id, sender, to, subject, "\n\n".join(text) + "\n", html, headers)


def _link_to_app(settings: Settings, mail: Mail, brand: Brand) -> tuple[str, str] | None:
    if not (settings.app_url and mail.user_id):
        return None
    url = settings.app_url.format(tenant=brand.subdomain, topic=mail.topic or "account")
    return "Open the app", url


def _sender(settings: Settings, brand: Brand) -> Address:
    name, _, address = settings.mail_from.removesuffix(">").rpartition("<")
    local, _, domain = address.partition("@")
    return Address(
        _one_line(name.strip(' "') or brand.name),
        local or "no-reply",
        domain or urlsplit(settings.base_url).hostname or "localhost",
    )


def _one_line(text: str) -> str:
    """Safe in a header. "=?" would open an encoded word, which can hide a line break."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip().replace("=?", "= ?")


def _color(brand: Brand) -> str:
    """Anything but a hex colour could break out of its style attribute."""
    color = str(brand.branding.get("primaryColor"))
    if re.fullmatch(r"#[0-9a-fA-F]{3}", color):
        return "#" + "".join(digit * 2 for digit in color[1:])
    return color if re.fullmatch(r"#[0-9a-fA-F]{6}", color) else DEFAULT_COLOR


def _readable_on(color: str) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 150 else "#ffffff"
