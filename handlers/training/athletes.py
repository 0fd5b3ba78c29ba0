"""Whose training a call is about, and which day it is for them."""

from datetime import UTC, date, datetime
from uuid import UUID
from zoneinfo import ZoneInfo

from handlers.core.call import Call
from handlers.core.fields import Payload, check_time_zone
from storage.accounts import users
from storage.body import measurements
from storage.errors import Refusal
from storage.training import people


class AboutAthlete(Payload, kw_only=True):
    # The caller if left out. Otherwise someone whom the caller coaches.
    user_id: UUID | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        check_time_zone(self.tz)


async def athlete(call: Call, user_id: UUID | None) -> UUID:
    if user_id is None or user_id == call.user_id:
        return call.user_id
    if not await people.is_coached(call.db, user_id):
        raise Refusal("not_found", "The caller coaches no such athlete.", "userId")
    return user_id


async def measured_athlete(call: Call, user_id: UUID | None) -> UUID:
    """As `athlete`, for a call about their measurements."""
    user_id = await athlete(call, user_id)
    if user_id != call.user_id and not await measurements.are_shared(call.db, user_id):
        raise Refusal("not_found", "This athlete does not share their measurements.", "userId")
    return user_id


async def athlete_with_aerobics(call: Call, user_id: UUID | None) -> UUID:
    """As `athlete`, for a call that counts their aerobics records."""
    user_id = await athlete(call, user_id)
    if user_id != call.user_id:
        await call.require_finished_upgrade("A coach's view of aerobics")
    return user_id


async def today(call: Call, user_id: UUID, tz: str | None) -> date:
    """A coach cannot read the athlete's account, so their last workout says where they are."""
    if tz is None and user_id != call.user_id:
        tz = await people.zone_of_last_workout(call.db, user_id)
    return local_date(now(), tz or await users.own_zone(call.db))


def now() -> datetime:
    return datetime.now(UTC)


def local_date(at: datetime, tz: str) -> date:
    return at.astimezone(ZoneInfo(tz)).date()
