"""Wall times: a weekly series meets at the same time by the clock, whatever the clock does."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from handlers.meetups.fields import MAX_DATES, Repeat
from storage.errors import Refusal


def on_the_clock(at: datetime, tz: str) -> datetime:
    return at.astimezone(ZoneInfo(tz)).replace(tzinfo=None)


def moment_of(wall_time: datetime, tz: str) -> datetime:
    """As RFC 5545 has it: a time that occurs twice is the first, and a skipped one moves on."""
    return wall_time.replace(tzinfo=ZoneInfo(tz), fold=0).astimezone(UTC)


def weeks_after(starts_at: datetime, tz: str, weeks: int) -> tuple[datetime | None, datetime]:
    """The wall time and the start of a later date. The first date keeps the very moment given."""
    wall_time = on_the_clock(starts_at, tz) + timedelta(weeks=weeks)
    if weeks:
        return wall_time, moment_of(wall_time, tz)
    return wall_time if moment_of(wall_time, tz) == starts_at else None, starts_at


def count_dates(starts_at: datetime, tz: str, repeat: Repeat | None) -> int:
    if repeat is None:
        return 1
    if repeat.until is None:
        return repeat.count or MAX_DATES
    fitting = (repeat.until - on_the_clock(starts_at, tz).date()).days // 7 + 1
    count = min(fitting, repeat.count or fitting)
    if not 1 <= count <= MAX_DATES:
        message = f"repeat.until must leave 1 to {MAX_DATES} dates."
        raise Refusal("invalid", message, "repeat.until")
    return count
