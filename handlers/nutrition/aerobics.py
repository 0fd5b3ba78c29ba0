"""Aerobics records: a run or a ride, noted without a workout around it."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Literal
from uuid import UUID, uuid4

from msgspec import UNSET, Meta, UnsetType

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import (
    ONE_LINE,
    Cursor,
    Empty,
    PageSize,
    Payload,
    Time,
    WritePayload,
    check_time_zone,
    plausible_time,
)
from handlers.nutrition import diary
from handlers.training.athletes import local_date, today
from handlers.training.bounds import MAX_DURATION_S
from handlers.training.fields import Calories, Metres, with_changes
from rooms.names import user_room
from storage import tombstones
from storage.errors import Refusal
from storage.nutrition import aerobics
from storage.nutrition.aerobics import AerobicsRecord
from storage.records import Record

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
    await diary.check_not_deleted(call, request.aerobics_id, "aerobicsId")
    if request.aerobics_id and (stored := await aerobics.find(call.db, request.aerobics_id)):
        return stored
    at, tz = request.performed_at or datetime.now(UTC), await diary.zone_or_last(call, request.tz)
    record = AerobicsRecord(
        request.aerobics_id or uuid4(),
        request.type,
        request.duration_s,
        request.distance_m,
        request.calories,
        request.notes,
        at,
        tz,
        local_date(at, tz),
    )
    await _check_room(call, record.local_date)
    if not await aerobics.insert(call.db, record):
        raise Refusal("conflict", "This aerobicsId is taken.", "aerobicsId")
    call.announce([user_room(call.user_id)], SAVED, AerobicsNews(record), subject=record.id)
    return record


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
    old = await _get(call, request.aerobics_id)
    record = with_changes(old, request)
    record.local_date = local_date(record.performed_at, record.tz)
    if record.local_date != old.local_date:
        await _check_room(call, record.local_date)
    if record != old:
        await aerobics.update(call.db, record)
        call.announce([user_room(call.user_id)], SAVED, AerobicsNews(record), subject=record.id)
    return record


class DeleteAerobics(WritePayload):
    aerobics_id: UUID


@write("aerobics:delete")
async def delete_aerobics(call: Call, request: DeleteAerobics) -> Empty:
    """Delete a record for good. Deleting it again changes nothing."""
    if not await tombstones.was_deleted(call.db, request.aerobics_id):
        record = await _get(call, request.aerobics_id)
        await aerobics.delete(call.db, record.id)
        await diary.forget(call, record.id)
        call.announce([user_room(call.user_id)], DELETED, AerobicsRef(record.id))
    return Empty()


class AerobicsWeek(Record):
    records: list[AerobicsRecord]
    total_duration_s: int = 0
    total_distance_m: float = 0


class Aerobics(Record):
    daily: dict[date, list[AerobicsRecord]]
    # By the first day of each week.
    weekly: dict[date, AerobicsWeek]


class GetAerobics(Payload):
    tz: str | None = None
    # Training's weeks start on Monday.
    week_starts_on: Literal["sunday", "monday"] = "sunday"

    def __post_init__(self) -> None:
        check_time_zone(self.tz)

    def week_of(self, day: date) -> date:
        days_in = day.weekday() if self.week_starts_on == "monday" else day.isoweekday() % 7
        return day - timedelta(days=days_in)


@read("aerobics:get")
async def get_aerobics(call: Call, request: GetAerobics) -> Aerobics:
    """Today in `tz` and the 45 days before, by local date, and by whole week."""
    first = await today(call, call.user_id, request.tz) - WINDOW
    overview = Aerobics({}, {})
    for record in await aerobics.since(call.db, request.week_of(first)):
        if record.local_date >= first:
            overview.daily.setdefault(record.local_date, []).append(record)
        week = overview.weekly.setdefault(request.week_of(record.local_date), AerobicsWeek([]))
        week.records.append(record)
        week.total_duration_s += record.duration_s
        week.total_distance_m = round(week.total_distance_m + (record.distance_m or 0), 3)
    return overview


class ListAerobics(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class AerobicsPage(Record):
    records: list[AerobicsRecord]
    next: str | None


@read("aerobics:list")
async def list_aerobics(call: Call, request: ListAerobics) -> AerobicsPage:
    """All of the caller's records, newest first."""
    found = await aerobics.page(call.db, cursors.decode(request.cursor), request.limit + 1)
    return AerobicsPage(*cursors.page(found, request.limit, lambda r: (r.performed_at, r.id)))


async def _get(call: Call, aerobics_id: UUID) -> AerobicsRecord:
    if record := await aerobics.find(call.db, aerobics_id):
        return record
    raise Refusal("not_found", "No such aerobics record.", "aerobicsId")


async def _check_room(call: Call, day: date) -> None:
    diary.check_room_on_day(await aerobics.count_on(call.db, day), "records", "performedAt")
