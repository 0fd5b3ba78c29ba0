"""Storing a finished workout in one call, with all its sets."""

from typing import Annotated
from uuid import uuid5

import msgspec
from msgspec import Meta

from handlers.core.call import Call, canonical_json
from handlers.core.declare import write
from handlers.core.fields import Time, plausible_time
from handlers.training.athletes import now
from handlers.training.changes import lock_own, make_private
from handlers.training.fields import Exertion, Load
from handlers.training.finishing import FinishWorkout, finish_workout, last_sign_of_life
from handlers.training.heart_rate import HeartRateSummary, WholeWorkout, whole
from handlers.training.sets import NewSet, log_together, settle
from handlers.training.sharing import check_sets, passes
from handlers.training.starting import StartWorkout, create
from storage.errors import Refusal
from storage.training import sets, workouts
from storage.training.workouts import Workout


class SaveWorkout(StartWorkout, kw_only=True):
    sets: Annotated[list[NewSet], Meta(min_length=1, max_length=1000)]
    finished_at: Time | None = None
    training_load: Load | None = None
    perceived_exertion: Exertion | None = None
    heart_rate: HeartRateSummary | None = None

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
async def save_workout(call: Call, request: SaveWorkout) -> WholeWorkout:
    """Store a finished workout. For a known `workoutId`, it adds the `setId`s that are missing."""
    # With one time alone its length is unknown, and is not made up.
    started_at = request.started_at or request.finished_at or now()
    start = msgspec.structs.replace(request, started_at=started_at)
    workout_id, is_new = await create(call, start, is_over=True)
    workout = await lock_own(call, workout_id)
    new_sets = await _with_ids(call, workout, request.sets)
    if not await passes(check_sets(call, workout, new_sets)):
        await make_private(call, workout)
    await log_together(call, workout, new_sets, request.finished_at or started_at)
    finish = FinishWorkout(
        workout_id,
        request.finished_at or (await last_sign_of_life(call, workout) if is_new else None),
        request.notes,
        request.training_load,
        request.perceived_exertion,
        request.heart_rate,
    )
    await finish_workout(call, finish)
    return await whole(call, await workouts.get_with_sets(call.db, workout_id))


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
