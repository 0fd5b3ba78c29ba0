"""The fields that a host fills in, and their checks."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from geo import grid
from handlers.core.fields import EARLIEST, Payload, WritePayload
from storage.errors import Refusal

MAX_DATES = 53
FURTHEST_AHEAD = timedelta(days=731)
# For a meetup that starts "now", by a phone's clock and after a slow call.
START_SLACK = timedelta(minutes=5)

Capacity = Annotated[int, Meta(ge=1, le=500)]
Duration = Annotated[int, Meta(ge=60, le=7 * 24 * 3600)]
Prose = Annotated[str, Meta(max_length=2000)]


class Repeat(Payload):
    """Weekly: for `count` dates, or `until` a local date, whichever ends first, or for a year."""

    count: Annotated[int, Meta(ge=1, le=MAX_DATES)] | None = None
    until: date | None = None


class AboutMeetup(WritePayload):
    meetup_id: UUID


class AboutDates(AboutMeetup):
    # The later dates of its series too.
    following: bool = False


def plannable_time(field: str, at: datetime) -> datetime:
    """In UTC and in whole seconds, as calendars have it."""
    if not EARLIEST <= at <= datetime.now(UTC) + FURTHEST_AHEAD:
        raise Refusal("invalid", f"{field} must be after 1970, and two years ahead at most.", field)
    return at.astimezone(UTC).replace(microsecond=0)


def require_future(starts_at: datetime) -> None:
    """Not while validating: a retry of a call that has succeeded may come much later."""
    if starts_at < datetime.now(UTC) - START_SLACK:
        raise Refusal("invalid", "startsAt has passed.", "startsAt")


def snapped(
    lat: float | None, lon: float | None, gym_id: UUID | None = None
) -> tuple[float, float] | tuple[None, None]:
    if lat is None and lon is None:
        return None, None
    if lat is None or lon is None:
        raise Refusal("invalid", "Give both lat and lon.", "lat" if lat is None else "lon")
    if gym_id:
        raise Refusal("invalid", "Give gymId, or lat and lon, but not both.", "gymId")
    return grid.snap(lat, lon)
