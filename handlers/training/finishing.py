"""Finishing a workout: by hand, in one call with all its sets, or because it was forgotten."""

from datetime import datetime, timedelta
from functools import partial
from typing import Annotated
from uuid import UUID, uuid5

import msgspec
from msgspec import Meta

from handlers.core.call import Call, canonical_json
from handlers.core.declare import event, schedule, write
from handlers.core.fields import CLOCK_SLACK, Time, WritePayload, plausible_time
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.notify import inbox
from handlers.training.athletes import now, on_behalf_of
from handlers.training.changes import WorkoutNews, lock_own, store
from handlers.training.fields import Exertion, Load, Notes
from handlers.training.sets import NewSet, log_together, settle
from handlers.training.sharing import hide_if_refused
from handlers.training.starting import StartWorkout, create
from handlers.training.workouts import UPDATED
from storage.errors import Refusal
from storage.training import sets, workouts
from storage.training.workouts import Workout, WorkoutWithSets

CLOSED_IN_A_ROUND = 500

FINISHED = event("workout:finished", WorkoutNews, "The workout is over, or has closed itself.")


class FinishWorkout(WritePayload):
    workout_id: UUID
    finished_at: Time | None = None
    notes: Notes | None = None
    training_load: Load | None = None
    perceived_exertion: Exertion | None = None

    def __post_init__(self) -> None:
        self.finished_at = plausible_time("finishedAt", self.finished_at)


@write("workout:finish")
async def finish_workout(call: Call, request: FinishWorkout) -> Workout:
    """Finish a workout, and get its summary. Finishing it again only fills in what is null."""
    workout = await lock_own(call, request.workout_id)
    is_over = workout.finished_at is not None and not workout.auto_closed
    given = {
        name: value
        for name in ("notes", "training_load", "perceived_exertion")
        if (value := getattr(request, name)) is not None
        and not (is_over and getattr(workout, name) is not None)
    }
    changed = msgspec.structs.replace(workout, **given)
    if changed.notes != workout.notes:
        await hide_if_refused(call, changed)
    if is_over:
        return await store(call, workout, changed, UPDATED)
    at = await _finishing_time(call, workout, request.finished_at)
    ended = msgspec.structs.replace(changed, finished_at=at, auto_closed=False, rest=None)
    finished = await store(call, workout, ended, FINISHED)
    await inbox.post(call, call.user_id, "Workout finished", _congratulation(finished))
    return finished


async def _finishing_time(call: Call, workout: Workout, given: datetime | None) -> datetime:
    if given is None:
        # Whoever taps "finish" on yesterday's workout has not trained all night.
        return workout.finished_at or max(now(), workout.started_at)
    if given >= workout.started_at:
        return given
    if workout.started_at - given > CLOCK_SLACK:
        raise Refusal("invalid", "finishedAt is before the workout's start.", "finishedAt")
    # Two clocks disagree, such as the phone's and the watch's. The workout is over all the same.
    return await _last_sign_of_life(call, workout)


async def _last_sign_of_life(call: Call, workout: Workout) -> datetime:
    last_set_at = await workouts.last_set_at(call.db, workout.id)
    return max(workout.started_at, last_set_at or workout.started_at)


def _congratulation(workout: Workout) -> str:
    if not workout.set_count:
        return "Well done! Your workout is saved."
    sets = f"{workout.set_count} set{'' if workout.set_count == 1 else 's'}"
    lifted = f" and {workout.volume_kg:,.0f} kg lifted" if workout.volume_kg >= 1 else ""
    return f"Well done! Your workout is saved, with {sets}{lifted}."


class SaveWorkout(StartWorkout, kw_only=True):
    sets: Annotated[list[NewSet], Meta(min_length=1, max_length=1000)]
    finished_at: Time | None = None
    training_load: Load | None = None
    perceived_exertion: Exertion | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.finished_at = plausible_time("finishedAt", self.finished_at)
        if self.started_at and self.finished_at and self.finished_at < self.started_at:
            raise Refusal("invalid", "finishedAt is before startedAt.", "finishedAt")
        for index, each in enumerate(self.sets):
            try:
                settle(each)
            except Refusal as refusal:
                field = f"sets[{index}].{refusal.error.field}"
                raise Refusal("invalid", refusal.error.message, field) from None


@write("workout:save")
async def save_workout(call: Call, request: SaveWorkout) -> WorkoutWithSets:
    """Store a finished workout. For a known `workoutId`, it adds the `setId`s that are missing."""
    # With one time alone its length is unknown, and is not made up.
    started_at = request.started_at or request.finished_at or now()
    start = msgspec.structs.replace(request, started_at=started_at)
    workout_id, is_new = await create(call, start, is_over=True)
    workout = await lock_own(call, workout_id)
    new_sets = await _with_ids(call, workout, request.sets)
    await log_together(call, workout, new_sets, request.finished_at or started_at)
    finish = FinishWorkout(
        workout_id,
        request.finished_at or (await _last_sign_of_life(call, workout) if is_new else None),
        request.notes,
        request.training_load,
        request.perceived_exertion,
    )
    await finish_workout(call, finish)
    return await workouts.get_with_sets(call.db, workout_id)


async def _with_ids(call: Call, workout: Workout, given: list[NewSet]) -> list[NewSet]:
    """A missing id follows from the set's place and content, so that a resend is recognised."""
    derived = {
        index: uuid5(workout.id, f"{index}:{canonical_json(each).decode()}")
        for index, each in enumerate(given)
        if each.set_id is None
    }
    # Any other set without an id may or may not be one that the workout already has.
    if workout.set_count and not await sets.are_known(call.db, list(derived.values())):
        raise Refusal("conflict", "This workout has sets, so each set needs its setId.", "sets")
    return [
        msgspec.structs.replace(each, set_id=each.set_id or derived[index])
        for index, each in enumerate(given)
    ]


@schedule("workout:closeForgotten", "*/5 * * * *")
async def close_forgotten_workouts(services: Services) -> None:
    if (patience := services.settings.workout_auto_close) is None:
        return
    while True:
        async with services.database.connection() as db:
            forgotten = await workouts.idle(db, patience, CLOSED_IN_A_ROUND)
        for workout_id, user_id in forgotten:
            await write_as(services, on_behalf_of(user_id), partial(_close, workout_id, patience))
        if len(forgotten) < CLOSED_IN_A_ROUND:
            return


async def _close(workout_id: UUID, patience: timedelta, call: Call) -> None:
    # A set may have arrived since the search.
    if await workouts.idle(call.db, patience, 1, workout_id):
        workout = await lock_own(call, workout_id)
        at = await _last_sign_of_life(call, workout)
        closed = msgspec.structs.replace(workout, finished_at=at, auto_closed=True, rest=None)
        await store(call, workout, closed, FINISHED)
