"""The fields of an account, as people type them."""

import re
from contextlib import suppress
from typing import Annotated

import idna
from msgspec import Meta

from handlers.core.fields import is_blank, matching
from storage.errors import Refusal
from storage.profiles.profiles import Gender

MAX_NAME = 50
MAX_ADDRESS = 254

FullName = Annotated[str, Meta(max_length=MAX_NAME), matching(r"^[^\x00-\x1f\x7f]*$", "one line")]
Identifier = Annotated[str, Meta(min_length=1, max_length=320)]
TenantName = Annotated[str, Meta(max_length=100)]
# A password to check. It may be shorter than a new one must be.
PasswordGuess = Annotated[str, Meta(min_length=1, max_length=256)]

_USERNAME = re.compile(r"[A-Za-z0-9_]{3,30}")
_ADDRESS = re.compile(r"[a-z0-9!#$%&'*+/=?^_`{|}~.-]{1,64}@[a-z0-9-]+(\.[a-z0-9-]+)+")


def fold(identifier: str) -> str:
    """Usernames and addresses ignore letter case and outer spaces. A domain becomes punycode."""
    local, at, domain = identifier.strip().rpartition("@")
    if at and not domain.isascii() and len(domain) <= MAX_ADDRESS:
        # Python's own codec would take straße.de for strasse.de, which has another owner.
        with suppress(UnicodeError):
            domain = idna.encode(domain, uts46=True).decode()
    return f"{local}{at}{domain}".lower()


def clean_username(username: str) -> str:
    if not _USERNAME.fullmatch(username := username.strip()):
        raise Refusal("invalid", "username must be 3 to 30 letters, digits or _.", "username")
    return username


def is_address(email: str) -> bool:
    return len(email) <= MAX_ADDRESS and bool(_ADDRESS.fullmatch(email))


def clean_email(email: str, field: str = "email") -> str:
    if not is_address(email := fold(email)):
        raise Refusal("invalid", f"{field} must be an address such as sam@example.com.", field)
    return email


def clean_gender(gender: str | None) -> Gender:
    try:
        return Gender((gender or "").strip() or "unknown")
    except ValueError:
        raise Refusal("invalid", f"gender must be one of {', '.join(Gender)}.", "gender") from None


def clean_tenant(tenant: str | None) -> str:
    return fold(tenant or "") or "public"


def clean_name(name: str | None) -> str | None:
    return None if name is None or is_blank(name) else name.strip()


def fit_name(name: str | None) -> str | None:
    """A name from Google or Apple is cut to fit, since the user cannot correct it there."""
    words = re.sub(r"[\x00-\x1f\x7f]", " ", name or "").split()
    return clean_name(" ".join(words)[:MAX_NAME])
