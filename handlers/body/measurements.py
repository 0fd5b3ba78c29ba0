"""Noting measurements, and showing them to a coach."""

from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta
from msgspec.structs import replace

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Empty, Time, WritePayload, check_time_zone, plausible_time
from handlers.training.athletes import local_date, measured_athlete
from handlers.training.diary import Diary, ListEntries, time_and_zone
from handlers.training.history import body_weight_changed
from rooms.names import user_room
from storage.body import measurements
from storage.body.measurements import Measurement, MeasurementKind
from storage.errors import Refusal
from storage.records import Record
from storage.training import people

# Kilograms or centimetres.
MAX_VALUE = 700
MAX_BODY_FAT = 100


class MeasurementNews(Record):
    measurement: Measurement


class MeasurementRef(Record):
    measurement_id: UUID


class MeasurementSharing(Record):
    coach_id: UUID
    athlete_id: UUID
    shared: bool


SAVED = event("measurement:saved", MeasurementNews, "The user added or changed a measurement.")
DELETED = event("measurement:deleted", MeasurementRef, "The user deleted a measurement.")
SHARING = event(
    "measurement:sharingChanged",
    MeasurementSharing,
    "To both: a coach now sees an athlete's measurements, or no longer does.",
)
DIARY = Diary(measurements.TABLE, "measurement", "measurementId", "measuredAt", SAVED, DELETED)


class SaveMeasurement(WritePayload):
    kind: MeasurementKind
    value: Annotated[float, Meta(gt=0, le=MAX_VALUE)]
    measurement_id: UUID | None = None
    measured_at: Time | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        self.measured_at = plausible_time("measuredAt", self.measured_at)
        check_time_zone(self.tz)
        if self.kind == "body_fat" and self.value > MAX_BODY_FAT:
            raise Refusal("invalid", f"Body fat is {MAX_BODY_FAT} percent at most.", "value")


@write("measurement:save")
async def save_measurement(call: Call, request: SaveMeasurement) -> Measurement:
    """Note body weight in kg, body fat in percent, or a girth in cm.

    A `measurementId` that is stored already changes that one. Its time and zone stay unless given.
    """
    # The previous release would leave it out of exports, and tell watchers of records built on it.
    await call.require_finished_upgrade("Saving measurements")
    if old := await DIARY.stored(call, request.measurement_id):
        at, tz = request.measured_at or old.measured_at, request.tz or old.tz
        new = replace(old, kind=request.kind, value=request.value, measured_at=at, tz=tz)
        await DIARY.change(call, old, new)
    else:
        at, tz = await time_and_zone(call, request.measured_at, request.tz)
        new = Measurement(
            id=request.measurement_id or uuid4(),
            kind=request.kind,
            value=request.value,
            measured_at=at,
            tz=tz,
            local_date=local_date(at, tz),
        )
        await DIARY.add(call, new)
    if new != old:
        await _update_estimates(call, old, new)
    return new


class DeleteMeasurement(WritePayload):
    measurement_id: UUID


@write("measurement:delete")
async def delete_measurement(call: Call, request: DeleteMeasurement) -> Empty:
    """Delete a measurement for good. Deleting it again changes nothing."""
    await _update_estimates(call, await DIARY.delete(call, request.measurement_id))
    return Empty()


async def _update_estimates(call: Call, *changed: Measurement | None) -> None:
    if days := {each.local_date for each in changed if each and each.kind == "body_weight"}:
        await body_weight_changed(call, days)


class ListMeasurements(ListEntries):
    kind: MeasurementKind | None = None


class Measurements(Record):
    measurements: list[Measurement]
    next: str | None


@read("measurement:list")
async def list_measurements(call: Call, request: ListMeasurements) -> Measurements:
    """The caller's, or those of an athlete who shares them. Newest first."""
    user_id = await measured_athlete(call, request.user_id)
    return Measurements(*await DIARY.page(call, user_id, request, request.kind))


class ShareMeasurements(WritePayload):
    coach_id: UUID
    shared: bool


@write("measurement:share")
async def share_measurements(call: Call, request: ShareMeasurements) -> MeasurementSharing:
    """Show one coach all measurements and the estimates built on them, or stop doing so."""
    coach_id = request.coach_id
    is_coach = await people.is_coach(call.db, coach_id)
    if request.shared and not is_coach:
        raise Refusal("not_found", "The caller has no such coach.", "coachId")
    sharing = MeasurementSharing(coach_id, call.user_id, request.shared)
    change = measurements.share if request.shared else measurements.stop_sharing
    if await change(call.db, coach_id):
        # It can be stopped during a block too, of which the coach then hears nothing.
        told = [call.user_id, coach_id] if is_coach else [call.user_id]
        call.quote(coach_id)
        call.announce(map(user_room, told), SHARING, sharing)
    return sharing
