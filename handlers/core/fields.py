"""Payload base classes, and the field types that features share."""

import zoneinfo
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Annotated

import msgspec
from msgspec import Meta

from storage.errors import Refusal
from storage.records import Record

PATTERN_HINTS: dict[str, str] = {}

EARLIEST = datetime(1970, 1, 1, tzinfo=UTC)
# Phones' clocks drift, and some are set to the wrong zone.
CLOCK_SLACK = timedelta(days=1)


def matching(pattern: str, hint: str) -> Meta:
    """A pattern, with words that complete "Expected …" for whoever misses it."""
    if pattern.endswith("$"):
        pattern += r"(?!\n)"  # Python's $ would let a final newline through.
    PATTERN_HINTS[repr(pattern)] = hint
    return Meta(pattern=pattern, description=hint)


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
