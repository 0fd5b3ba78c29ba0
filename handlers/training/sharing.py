"""A workout that others see follows the tenant's rules for text."""

from handlers.core.call import Call
from handlers.safety.words import check_text
from storage.errors import Refusal
from storage.training.workouts import NewWorkout, Workout


async def check_shared_text(call: Call, workout: Workout | NewWorkout) -> None:
    if workout.visibility != "private":
        await check_text(call, "name", workout.name)
        await check_text(call, "notes", workout.notes)


async def hide_if_refused(call: Call, workout: Workout | NewWorkout) -> None:
    """For a write that may have been queued offline, which a refusal would lose."""
    try:
        await check_shared_text(call, workout)
    except Refusal:
        workout.visibility = "private"
