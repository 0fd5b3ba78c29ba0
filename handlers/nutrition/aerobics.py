"""Aerobics records: a run or a ride, noted without a workout around it."""

from datetime import date, timedelta
from typing import Annotated
from uuid import UUID, uuid4

from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import replace

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import (
    ONE_LINE,
    Empty,
    Time,
    WritePayload,
    check_time_zone,
    plausible_time,
)
from handlers.training.athletes import AboutAthlete, athlete_with_aerobics, local_date, today
from handlers.training.bounds import MAX_DURATION_S
from handlers.training.diary import Diary, ListEntries, time_and_zone
from handlers.training.fields import Calories, Metres, with_changes
from handlers.training.weeks import first_weekday, week_of
from storage.nutrition import aerobics
from storage.nutrition.aerobics import AerobicsRecord
from storage.records import Record
from storage.training.habits import Weekday

WINDOW = timedelta(days=45)

Activity = Annotated[str, Meta(max_length=50), ONE_LINE]
Duration = Annotated[int, Meta(ge=1, le=MAX_DURATION_S)]
Notes = Annotated[str, Meta(max_length=2000)]


class AerobicsNews(Record):
    record: AerobicsRecord


class AerobicsRef(Record):
    aerobics_id: UUID


SAVED = event("aerobics:saved", AerobicsNews, "The user added or changed an aerobics record.")
DELETED = event("aerobics:deleted", AerobicsRef, "The user deleted an aerobics record.")
DIARY = Diary(aerobics.TABLE, "aerobics record", "aerobicsId", "performedAt", SAVED, DELETED)


class CreateAerobics(WritePayload):
    type: Activity
    duration_s: Duration
    aerobics_id: UUID | None = None
    distance_m: Metres | None = None
    calories: Calories | None = None
    notes: Notes | None = None
    performed_at: Time | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        self.performed_at = plausible_time("performedAt", self.performed_at)
        check_time_zone(self.tz)


@write("aerobics:create")
async def create_aerobics(call: Call, request: CreateAerobics) -> AerobicsRecord:
    """Add a record. An `aerobicsId` that the caller has added before returns that record."""
    if stored := await DIARY.stored(call, request.aerobics_id):
        return stored
    at, tz = await time_and_zone(call, request.performed_at, request.tz)
    record = AerobicsRecord(
        id=request.aerobics_id or uuid4(),
        type=request.type,
        duration_s=request.duration_s,
        distance_m=request.distance_m,
        calories=request.calories,
        notes=request.notes,
        performed_at=at,
        tz=tz,
        local_date=local_date(at, tz),
    )
    return await DIARY.add(call, record)


class UpdateAerobics(WritePayload):
    aerobics_id: UUID
    type: Activity | UnsetType = UNSET
    duration_s: Duration | UnsetType = UNSET
    distance_m: Metres | UnsetType | None = UNSET
    calories: Calories | UnsetType | None = UNSET
    notes: Notes | UnsetType | None = UNSET
    performed_at: Time | UnsetType = UNSET
    tz: str | UnsetType = UNSET

    def __post_init__(self) -> None:
        if self.performed_at is not UNSET:
            self.performed_at = plausible_time("performedAt", self.performed_at) or UNSET
        if self.tz is not UNSET:
            check_time_zone(self.tz)


@write("aerobics:update")
async def update_aerobics(call: Call, request: UpdateAerobics) -> AerobicsRecord:
    """Change a record. What is left out stays, and null clears."""
    old = await DIARY.get_own(call, request.aerobics_id)
    return await DIARY.change(call, old, with_changes(old, request))


class DeleteAerobics(WritePayload):
    aerobics_id: UUID


@write("aerobics:delete")
async def delete_aerobics(call: Call, request: DeleteAerobics) -> Empty:
    """Delete a record for good. Deleting it again changes nothing."""
    await DIARY.delete(call, request.aerobics_id)
    return Empty()


class AerobicsWeek(Record):
    records: list[AerobicsRecord]
    total_duration_s: int = 0
    total_distance_m: float = 0


class Aerobics(Record):
    daily: dict[date, list[AerobicsRecord]]
    # By the first day of each week.
    weekly: dict[date, AerobicsWeek]


_UNLESS_CHOSEN = Meta(
    description="The default gives way to the athlete's choice in habit:set.",
    extra_json_schema={"default": "sunday"},
)


class GetAerobics(AboutAthlete):
    week_starts_on: Annotated[Weekday | UnsetType, _UNLESS_CHOSEN] = UNSET


@read("aerobics:get")
async def get_aerobics(call: Call, request: GetAerobics) -> Aerobics:
    """Today in `tz` and the 45 days before, by local date, and by whole week."""
    user_id = await athlete_with_aerobics(call, request.user_id)
    first = await today(call, user_id, request.tz) - WINDOW
    weekday = request.week_starts_on or await first_weekday(call, user_id, "sunday")
    records = await aerobics.since(call.db, user_id, week_of(first, weekday))
    overview = Aerobics({}, {})
    for record in _as_seen(call, user_id, records):
        if record.local_date >= first:
            overview.daily.setdefault(record.local_date, []).append(record)
        week = overview.weekly.setdefault(week_of(record.local_date, weekday), AerobicsWeek([]))
        week.records.append(record)
        week.total_duration_s += record.duration_s
        week.total_distance_m = round(week.total_distance_m + (record.distance_m or 0), 3)
    return overview


class ListAerobics(ListEntries):
    pass


class AerobicsPage(Record):
    records: list[AerobicsRecord]
    next: str | None


@read("aerobics:list")
async def list_aerobics(call: Call, request: ListAerobics) -> AerobicsPage:
    """The caller's records or their athlete's, newest first, between two local dates."""
    user_id = await athlete_with_aerobics(call, request.user_id)
    records, cursor = await DIARY.page(call, user_id, request)
    return AerobicsPage(_as_seen(call, user_id, records), cursor)


def _as_seen(call: Call, user_id: UUID, records: list[AerobicsRecord]) -> list[AerobicsRecord]:
    """Notes stay private, as apps have told those who wrote them."""
    return records if user_id == call.user_id else [replace(r, notes=None) for r in records]
