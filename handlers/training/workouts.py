"""Stored workouts: getting, listing, editing and deleting them."""

from uuid import UUID

from msgspec import UNSET, UnsetType

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import (
    Cursor,
    PageSize,
    Payload,
    Time,
    Title,
    WritePayload,
    check_time_zone,
    plausible_time,
)
from handlers.training.athletes import local_date
from handlers.training.changes import (
    UPDATED,
    WorkoutRef,
    lock_own,
    spread,
    store,
)
from handlers.training.fields import DateRange, Exertion, Load, Notes, with_changes
from handlers.training.heart_rate import (
    HeartRateSummary,
    WholeWorkout,
    WorkoutSummary,
    replace_heart_rate,
    summary_of,
    whole,
)
from handlers.training.history import history_changed
from handlers.training.program_days import give_day
from handlers.training.sharing import check_details, check_sets
from rooms.names import user_room
from storage import tombstones
from storage.errors import Refusal
from storage.records import Record
from storage.training import audiences, people, workouts
from storage.training.workouts import Category, Visibility, Workout

DELETED = event("workout:deleted", WorkoutRef, "A workout was discarded or deleted.")


class GetWorkout(Payload):
    workout_id: UUID


@read("workout:get")
async def get_workout(call: Call, request: GetWorkout) -> WholeWorkout:
    """A workout with its sets: the caller's own, or one that is shared with them."""
    return await whole(call, await workouts.get_with_sets(call.db, request.workout_id))


class ListWorkouts(DateRange):
    user_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 20


class Workouts(Record):
    workouts: list[Workout]
    next: str | None


@read("workout:list", replica=True)
async def list_workouts(call: Call, request: ListWorkouts) -> Workouts:
    """The caller's workouts, newest first, or those of another user's that they may see."""
    if request.user_id and not await people.is_known(call.db, request.user_id):
        raise Refusal("not_found", "No such user.", "userId")
    before = cursors.decode(request.cursor)
    user_id = request.user_id or call.user_id
    rows = await workouts.newest(call.db, user_id, request.dates, before, request.limit + 1)
    return Workouts(*cursors.page(rows, request.limit, lambda row: (row.started_at, row.id)))


class UpdateWorkout(WritePayload):
    workout_id: UUID
    visibility: Visibility | UnsetType = UNSET
    name: Title | UnsetType | None = UNSET
    notes: Notes | UnsetType | None = UNSET
    category: Category | UnsetType = UNSET
    training_load: Load | UnsetType | None = UNSET
    perceived_exertion: Exertion | UnsetType | None = UNSET
    started_at: Time | UnsetType = UNSET
    finished_at: Time | UnsetType = UNSET
    tz: str | None = None
    heart_rate: HeartRateSummary | UnsetType | None = UNSET

    def __post_init__(self) -> None:
        check_time_zone(self.tz)
        if self.started_at is not UNSET:
            self.started_at = plausible_time("startedAt", self.started_at) or UNSET
        if self.finished_at is not UNSET:
            self.finished_at = plausible_time("finishedAt", self.finished_at) or UNSET


@write("workout:update")
async def update_workout(call: Call, request: UpdateWorkout) -> WorkoutSummary:
    """Edit a workout's details. Watchers who may no longer see it are sent out of its room."""
    before = await lock_own(call, request.workout_id)
    changed = with_changes(before, request)
    if request.finished_at is not UNSET:
        if before.finished_at is None:
            raise Refusal("conflict", "Finish it with workout:finish first.", "finishedAt")
        changed.auto_closed = False
    if changed.finished_at and changed.finished_at < changed.started_at:
        field = "startedAt" if request.finished_at is UNSET else "finishedAt"
        raise Refusal("invalid", "The workout would finish before its start.", field)
    changed.tz = request.tz or before.tz
    if request.tz or changed.started_at != before.started_at:
        changed.local_date = local_date(changed.started_at, changed.tz)
    if changed.visibility not in (before.visibility, "private"):
        stored = await workouts.get_with_sets(call.db, before.id)
        await check_details(call, changed, stored.planned)
        await check_sets(call, changed, stored.sets)
    elif (changed.name, changed.notes) != (before.name, before.notes):
        await check_details(call, changed)
    after = await store(call, before, changed, UPDATED)
    if after.local_date != before.local_date:
        await give_day(call, after.id, after.template_id, after.local_date)
    if (after.started_at, after.local_date) != (before.started_at, before.local_date):
        moved = await workouts.get_with_sets(call.db, after.id)
        await history_changed(call, {each.exercise_id for each in moved.sets})
    if request.heart_rate is not UNSET:
        await replace_heart_rate(call, after.id, request.heart_rate)
    return await summary_of(call, after)


class DeleteWorkout(WritePayload):
    workout_id: UUID


@write("workout:delete")
async def delete_workout(call: Call, request: DeleteWorkout) -> WorkoutRef:
    """Delete a workout with its sets, for good. Deleting it again changes nothing."""
    return await _delete(call, request.workout_id, even_if_finished=True)


@write("workout:discard")
async def discard_workout(call: Call, request: DeleteWorkout) -> WorkoutRef:
    """Delete a workout instead of finishing it. One that another device has finished is kept.

    If the workout has yet to arrive from another device, it will be refused.
    """
    if not await workouts.exists(call.db, request.workout_id):
        await tombstones.note(call.db, request.workout_id)
    return await _delete(call, request.workout_id, even_if_finished=False)


async def _delete(call: Call, workout_id: UUID, *, even_if_finished: bool) -> WorkoutRef:
    deleted = WorkoutRef(workout_id, call.user_id)
    if not await workouts.is_own(call.db, workout_id) and await tombstones.was_deleted(
        call.db, workout_id
    ):
        return deleted
    await lock_own(call, workout_id)
    workout = await workouts.get_with_sets(call.db, workout_id)
    if workout.finished_at and not workout.auto_closed and not even_if_finished:
        raise Refusal("conflict", "This workout is finished. Use workout:delete.", "workoutId")
    told = await audiences.rooms_ever(call.db, workout_id)
    await workouts.delete(call.db, workout_id)
    await tombstones.note(call.db, workout_id)

    own_rooms = [workout.room, user_room(call.user_id)]
    told += await tombstones.rooms_told_of(call.db, workout_id)
    subjects = [workout_id, *(each.id for each in workout.sets)]
    await tombstones.erase_copies(call.db, subjects, [*own_rooms, *told])
    call.announce(own_rooms, DELETED, deleted)
    await call.review_access("deleted", rooms=[workout.room])
    await spread(call, workout, None)
    if workout.sets:
        await history_changed(call, {each.exercise_id for each in workout.sets})
    return deleted
