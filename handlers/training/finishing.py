"""Finishing a workout: by hand, or because it was forgotten."""

from datetime import datetime, timedelta
from functools import partial
from uuid import UUID

import msgspec

from handlers.core.call import Call, on_behalf_of
from handlers.core.declare import event, schedule, write
from handlers.core.fields import CLOCK_SLACK, Time, WritePayload, plausible_time
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.notify import inbox
from handlers.training.athletes import now
from handlers.training.changes import UPDATED, WorkoutNews, lock_own, make_private, store
from handlers.training.fields import Exertion, Load, Notes
from handlers.training.heart_rate import (
    HeartRateSummary,
    WorkoutSummary,
    fill_in_heart_rate,
    replace_heart_rate,
    summary_of,
)
from handlers.training.sharing import check_details, passes
from storage.errors import Refusal
from storage.training import workouts
from storage.training.workouts import Workout

CLOSED_IN_A_ROUND = 500

FINISHED = event("workout:finished", WorkoutNews, "The workout is over, or has closed itself.")


class FinishWorkout(WritePayload):
    workout_id: UUID
    finished_at: Time | None = None
    notes: Notes | None = None
    training_load: Load | None = None
    perceived_exertion: Exertion | None = None
    heart_rate: HeartRateSummary | None = None

    def __post_init__(self) -> None:
        self.finished_at = plausible_time("finishedAt", self.finished_at)


@write("workout:finish")
async def finish_workout(call: Call, request: FinishWorkout) -> WorkoutSummary:
    """Finish a workout, and get its summary. Finishing it again only fills in what is null."""
    workout = await lock_own(call, request.workout_id)
    is_over = workout.finished_at is not None and not workout.auto_closed
    if request.heart_rate:
        keep = fill_in_heart_rate if is_over else replace_heart_rate
        await keep(call, workout.id, request.heart_rate)
    given = {
        name: value
        for name in ("notes", "training_load", "perceived_exertion")
        if (value := getattr(request, name)) is not None
        and not (is_over and getattr(workout, name) is not None)
    }
    changed = msgspec.structs.replace(workout, **given)
    if changed.notes != workout.notes and not await passes(check_details(call, changed)):
        workout = await make_private(call, workout)
        changed.visibility = workout.visibility
    if is_over:
        return await summary_of(call, await store(call, workout, changed, UPDATED))
    at = await _finishing_time(call, workout, request.finished_at)
    ended = msgspec.structs.replace(changed, finished_at=at, auto_closed=False, rest=None)
    finished = await store(call, workout, ended, FINISHED)
    await inbox.post(call, call.user_id, "Workout finished", _congratulation(finished))
    return await summary_of(call, finished)


async def _finishing_time(call: Call, workout: Workout, given: datetime | None) -> datetime:
    if given is None:
        # Whoever taps "finish" on yesterday's workout has not trained all night.
        return workout.finished_at or max(now(), workout.started_at)
    if given >= workout.started_at:
        return given
    if workout.started_at - given > CLOCK_SLACK:
        raise Refusal("invalid", "finishedAt is before the workout's start.", "finishedAt")
    # Two clocks disagree, such as the phone's and the watch's. The workout is over all the same.
    return await last_sign_of_life(call, workout)


async def last_sign_of_life(call: Call, workout: Workout) -> datetime:
    last_set_at = await workouts.last_set_at(call.db, workout.id)
    return max(workout.started_at, last_set_at or workout.started_at)


def _congratulation(workout: Workout) -> str:
    if not workout.set_count:
        return "Well done! Your workout is saved."
    sets = f"{workout.set_count} set{'' if workout.set_count == 1 else 's'}"
    lifted = f" and {workout.volume_kg:,.0f} kg lifted" if workout.volume_kg >= 1 else ""
    return f"Well done! Your workout is saved, with {sets}{lifted}."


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
        at = await last_sign_of_life(call, workout)
        closed = msgspec.structs.replace(workout, finished_at=at, auto_closed=True, rest=None)
        await store(call, workout, closed, FINISHED)
