"""What a check can say. A problem names the setting and the fix, and quotes no secret."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

# Seconds. Proofs are refused at 60, and times of sets and messages look wrong long before.
NOTICEABLE_SKEW, FATAL_SKEW = 2, 30


class Finding(NamedTuple):
    level: Literal["ok", "warning", "FAILED"]
    text: str


def ok(text: str) -> Finding:
    return Finding("ok", text)


def warning(text: str) -> Finding:
    return Finding("warning", text)


def failure(text: str) -> Finding:
    return Finding("FAILED", text)


def clock(setting: str, theirs: float, asked_at: float, answered_at: float) -> Iterator[Finding]:
    skew = max(asked_at - theirs, theirs - answered_at)
    if skew > NOTICEABLE_SKEW:
        text = f"{setting}: its clock is {skew:.0f} s from this machine's. Run NTP on both."
        yield failure(text) if skew > FATAL_SKEW else warning(text)
