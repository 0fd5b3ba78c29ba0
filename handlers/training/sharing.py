"""What others read of a shared workout follows the tenant's rules for text.

A write that may have been queued offline is not refused, which would lose it. It is stored, and
the workout becomes private. store_set() in SQL does the same for a single set.
"""

from collections.abc import Awaitable, Iterable, Sequence
from typing import Protocol
from uuid import UUID

from handlers.core.call import Call
from handlers.rules.words import check_text
from storage.errors import Refusal
from storage.training import audiences, exercises
from storage.training.plans import PlannedExercise
from storage.training.workouts import NewWorkout, Workout


class AnySet(Protocol):
    exercise_id: UUID
    notes: str | None


async def check_details(
    call: Call, workout: Workout | NewWorkout, planned: Sequence[PlannedExercise] = ()
) -> None:
    if await _is_shared(call, workout):
        await check_text(call, "name", workout.name)
        if workout.visibility != "private":  # An audience does not see them.
            await check_text(call, "notes", workout.notes)
        await check_text(call, "planned", _joined(entry.notes for entry in planned))


async def check_sets(
    call: Call, workout: Workout, sets: Sequence[AnySet], fields: tuple[str, str] = ("sets", "sets")
) -> None:
    """`fields` are those to blame for a set's notes, and for its personal exercise."""
    if await _is_shared(call, workout):
        await check_text(call, fields[0], _joined(each.notes for each in sets))
        used = {each.exercise_id for each in sets}
        await check_text(call, fields[1], await exercises.personal_text(call.db, used))


async def passes(check: Awaitable[None]) -> bool:
    try:
        await check
    except Refusal:
        return False
    return True


async def _is_shared(call: Call, workout: Workout | NewWorkout) -> bool:
    return workout.visibility != "private" or await audiences.is_shared(call.db, workout.id)


def _joined(texts: Iterable[str | None]) -> str:
    return "\n".join(dict.fromkeys(filter(None, texts)))
