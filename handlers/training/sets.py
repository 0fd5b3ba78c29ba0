"""Logging, editing and deleting sets."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from uuid import UUID

import msgspec
from msgspec import UNSET, UnsetType

from handlers.core.call import Call
from handlers.core.declare import EVENTS, event, write
from handlers.core.fields import ClientId, Payload, Time, WritePayload, plausible_time
from handlers.training.changes import lock_own, make_private
from handlers.training.facts import SetDeleted, SetEdited, SetLogged
from handlers.training.fields import (
    Calories,
    Exertion,
    Kilograms,
    Metres,
    Pounds,
    Reps,
    RepsInReserve,
    Seconds,
    SetNotes,
    SupersetGroup,
    kilograms,
    with_changes,
)
from handlers.training.history import history_changed
from handlers.training.sharing import check_sets, passes
from rooms.names import user_room
from storage import tombstones
from storage.errors import Refusal
from storage.records import Record
from storage.training import audiences, exercises, sets
from storage.training.sets import BeatenRecord, Logged, RecordMetric, Set, SetKind
from storage.training.workouts import Workout


class SetNews(Record, omit_defaults=True):
    set: Set
    # The earlier personal records that it beats, if any.
    records: list[RecordMetric] = msgspec.field(default_factory=list)


class RecordNews(Record):
    set: Set
    records: list[BeatenRecord]


class SetRef(Record):
    workout_id: UUID
    set_id: UUID


LOGGED = event("workout:set", SetNews, "A set was logged. It ends any rest.")
RECORD = event("record:new", RecordNews, "The user's set is a personal record.")
UPDATED = event("set:updated", SetNews, "A set was edited.")
DELETED = event("set:deleted", SetRef, "A set was deleted.")


class NewSet(Payload):
    """A set, as workout:log and workout:save take it."""

    exercise_id: UUID
    set_id: UUID | None = None
    kind: SetKind = "normal"
    reps: Reps | None = None
    weight_kg: Kilograms | None = None
    weight_lb: Pounds | None = None
    distance_m: Metres | None = None
    duration_s: Seconds | None = None
    calories: Calories | None = None
    rpe: Exertion | None = None
    notes: SetNotes | None = None
    superset_group: SupersetGroup | None = None
    completed_at: Time | None = None
    rir: RepsInReserve | None = None


class LogSet(NewSet, kw_only=True):
    workout_id: UUID
    # A struct has one base with fields, so this is not a WritePayload.
    client_id: ClientId | None = None

    def __post_init__(self) -> None:
        settle(self)


def settle(new: NewSet) -> None:
    """The checks of a new set that types cannot express."""
    new.completed_at = plausible_time("completedAt", new.completed_at)
    if new.weight_lb is not None:
        new.weight_kg = kilograms(new.weight_lb, new.weight_kg)


@write("workout:log", shortcut=lambda _services, _user_id, payload: payload, rooms_by="workout_id")
async def log_set(call: Call, request: LogSet) -> Set:
    """Log a set. A `setId` that is already stored returns that set."""
    # store_set() in SQL does nearly all of them. It hands over where an audience needs a handler.
    workout = await lock_own(call, request.workout_id)
    check = partial(check_sets, call, workout, [request], ("notes", "exerciseId"))
    if request.set_id is None:
        await check()
    elif not await passes(check()) and not await sets.find(call.db, request.set_id):
        await make_private(call, workout)
    [logged] = await sets.log_many(call.db, [request])
    if isinstance(logged, Refusal):
        raise logged
    _announce(call, logged)
    if logged.news:
        await call.happened(SetLogged(logged.set))
    return logged.set


def _announce(call: Call, logged: Logged) -> None:
    for news in logged.news:
        kind = EVENTS[news.name]
        data = msgspec.json.decode(news.data, type=kind.data)
        hidden = news.hidden_from or ()
        call.announce([news.room], kind, data, subject=news.subject, hidden_from=hidden)


async def log_together(
    call: Call, workout: Workout, new_sets: Sequence[NewSet], default_time: datetime
) -> None:
    """As workout:log would, one by one."""
    shared = {"workoutId": workout.id, "completedAt": default_time}
    payloads = [shared | msgspec.to_builtins(each) for each in new_sets]
    for index, outcome in enumerate(await sets.log_many(call.db, payloads)):
        if not isinstance(outcome, Refusal):
            _announce(call, outcome)
        elif (outcome.code, outcome.error.field) != ("not_found", "setId"):  # Deleted since.
            field = f"sets[{index}].{outcome.error.field}"
            raise Refusal(outcome.code, outcome.error.message, field)


class UpdateSet(WritePayload):
    workout_id: UUID
    set_id: UUID
    exercise_id: UUID | UnsetType = UNSET
    kind: SetKind | UnsetType = UNSET
    reps: Reps | UnsetType | None = UNSET
    weight_kg: Kilograms | UnsetType | None = UNSET
    weight_lb: Pounds | UnsetType | None = UNSET
    distance_m: Metres | UnsetType | None = UNSET
    duration_s: Seconds | UnsetType | None = UNSET
    calories: Calories | UnsetType | None = UNSET
    rpe: Exertion | UnsetType | None = UNSET
    notes: SetNotes | UnsetType | None = UNSET
    superset_group: SupersetGroup | UnsetType | None = UNSET
    completed_at: Time | UnsetType = UNSET
    rir: RepsInReserve | UnsetType | None = UNSET

    def __post_init__(self) -> None:
        if self.completed_at is not UNSET:
            self.completed_at = plausible_time("completedAt", self.completed_at) or UNSET
        # The two are one weight, so setting or clearing either replaces both.
        kg = None if self.weight_kg is UNSET else self.weight_kg
        if isinstance(self.weight_lb, float):
            self.weight_kg = kilograms(self.weight_lb, kg)
        elif self.weight_lb is None or self.weight_kg is not UNSET:
            self.weight_kg, self.weight_lb = kg, None


@write("set:update")
async def update_set(call: Call, request: UpdateSet) -> Set:
    """Edit a set. A field that is left out stays, and null clears it."""
    workout = await lock_own(call, request.workout_id)
    before = await sets.find(call.db, request.set_id)
    if before is None or before.workout_id != workout.id:
        raise Refusal("not_found", "No such set.", "setId")
    after = with_changes(before, request)
    if after == before:
        return before
    await exercises.get(call.db, after.exercise_id)
    if (after.notes, after.exercise_id) != (before.notes, before.exercise_id):
        await check_sets(call, workout, [after], ("notes", "exerciseId"))
    await sets.update(call.db, after)
    await call.happened(SetEdited(after))
    await history_changed(call, {before.exercise_id, after.exercise_id})
    call.announce([workout.room], UPDATED, SetNews(after), subject=after.id)
    return after


class DeleteSet(WritePayload):
    workout_id: UUID
    set_id: UUID


@write("set:delete")
async def delete_set(call: Call, request: DeleteSet) -> SetRef:
    """Delete a set for good, even one that another device has yet to send."""
    workout = await lock_own(call, request.workout_id)
    stored = await sets.find(call.db, request.set_id)
    if stored and stored.workout_id != workout.id:
        raise Refusal("not_found", "No such set.", "setId")
    await tombstones.note(call.db, request.set_id)
    deleted = SetRef(workout.id, request.set_id)
    if stored:
        await sets.delete(call.db, stored.id)
        told = await audiences.rooms_ever(call.db, workout.id)
        rooms = [workout.room, user_room(call.user_id), *told]
        await tombstones.erase_copies(call.db, [stored.id], rooms)
        await call.happened(SetDeleted(workout.id, stored.id))
        await history_changed(call, {stored.exercise_id})
        call.announce([workout.room], DELETED, deleted)
    return deleted
