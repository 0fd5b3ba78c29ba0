"""Payload base classes, and the field types that features share."""

import re
import zoneinfo
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Annotated

import msgspec
from msgspec import Meta

from storage.errors import Refusal
from storage.records import Record

PATTERN_HINTS: dict[str, str] = {}
# What the API reference shows of a pattern that only Python can read.
PORTABLE_PATTERNS: dict[str, str] = {}

# Not a space, a control, a character that Unicode lets a font ignore, or an empty glyph.
_VISIBLE = (
    r"[^\s\x00-\x1f\x7f-\x9f\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f"
    r"\u202a-\u202e\u2060-\u206f\u2800\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffc"
    r"\U0001bca0-\U0001bca3\U0001d159\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)

EARLIEST = datetime(1970, 1, 1, tzinfo=UTC)
# Phones' clocks drift, and some are set to the wrong zone.
CLOCK_SLACK = timedelta(days=1)


def matching(pattern: str, hint: str) -> Meta:
    r"""A pattern, with words that complete "Expected …" for whoever misses it.

    In it, \S stands for a character that can be seen.
    """
    if pattern.endswith("$"):
        pattern += r"(?!\n)"  # Python's $ would let a final newline through.
    exact = pattern.replace(r"\S", _VISIBLE)
    PATTERN_HINTS[repr(exact)], PORTABLE_PATTERNS[exact] = hint, pattern
    return Meta(pattern=exact, description=hint)


def is_blank(text: str) -> bool:
    """Whether it would show as nothing."""
    return not re.search(_VISIBLE, text)


NOT_BLANK = matching(r"\S", "text that is not blank")
ONE_LINE = matching(r"^(?=.*\S)[^\x00-\x1f\x7f]*$", "one line of text that is not blank")

ClientId = Annotated[str, Meta(min_length=1, max_length=64)]
Cursor = Annotated[str, Meta(max_length=200)]
PageSize = Annotated[int, Meta(ge=1, le=100)]
PersonName = Annotated[str, Meta(max_length=50), ONE_LINE]
Title = Annotated[str, Meta(max_length=200), ONE_LINE]
# Pass it through plausible_time() in __post_init__.
Time = Annotated[datetime, Meta(tz=True)]


class Payload(msgspec.Struct, rename="camel", forbid_unknown_fields=True, omit_defaults=True):
    """What an operation takes. Defaults stay out of the retry fingerprint, so fields can be added.

    Checks that types cannot express go in __post_init__, and raise a Refusal.
    """


class WritePayload(Payload, kw_only=True):
    client_id: ClientId | None = None


class Empty(Record):
    pass


def plausible_time(field: str, at: datetime | None) -> datetime | None:
    """In UTC, so that one moment has one fingerprint."""
    if at is None:
        return None
    if not EARLIEST <= at <= datetime.now(UTC) + CLOCK_SLACK:
        raise Refusal("invalid", f"{field} must be after 1970 and not in the future.", field)
    return at.astimezone(UTC)


@cache
def _zone_names() -> set[str]:
    return zoneinfo.available_timezones() - {"localtime", "Factory"}


def check_time_zone(tz: str | None) -> None:
    if tz is not None and tz not in _zone_names():
        raise Refusal("invalid", "tz must be a time zone such as Europe/Berlin.", "tz")
