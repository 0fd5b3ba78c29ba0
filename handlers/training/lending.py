"""Reading and copying a workout or a template that somebody else has shared."""

from uuid import UUID, uuid4

from handlers.core.call import Call
from handlers.training.exercises import CreateExercise, create_exercise
from storage.authority import owner_rights
from storage.chat.messages import Shared
from storage.rules import rules
from storage.training import in_chat
from storage.training.exercises import Exercise
from storage.training.in_chat import SharedTraining
from storage.training.templates import Draft

# With its exercises by their ids.
Lent = tuple[SharedTraining, dict[UUID, Exercise]]


async def borrow(call: Call, shared: Shared) -> Lent | None:
    """None if it has gone. Check first that it is shared with the caller."""
    async with owner_rights(call.db):
        found = await in_chat.find(call.db, shared, call.user_id)
    if found:
        await _leave_out_refused_words(call, *found)
    return found


async def as_own(call: Call, lent: Lent, name: str | None = None) -> Draft:
    training, used = lent
    planned = [each.as_planned() for each in training.exercises]
    for entry in planned:
        entry.exercise_id = await _usable(call, used[entry.exercise_id])
    name = name or training.name or f"Shared {training.kind}"
    return Draft(
        uuid4(), "user", name, training.description, training.category, None, None, planned
    )


async def _leave_out_refused_words(
    call: Call, training: SharedTraining, used: dict[UUID, Exercise]
) -> None:
    """What is private is not checked as it is written, and may be changed after it was shared."""
    texts = [training.name, training.description]
    texts += (text for entry in training.exercises for text in (entry.name, entry.notes))
    refused = await rules.refused_among(call.db, set(filter(None, texts)))
    if training.name in refused:
        training.name = None
    if training.description in refused:
        training.description = None
    for entry in training.exercises:
        if entry.notes in refused:
            entry.notes = None
        if entry.name in refused and used[entry.exercise_id].owner_id:
            entry.name = used[entry.exercise_id].name = "Exercise"


async def _usable(call: Call, exercise: Exercise) -> UUID:
    """In place of somebody else's personal exercise, the caller gets one of their own."""
    if exercise.owner_id in (None, call.user_id):
        return exercise.id
    if own_id := await in_chat.own_exercise_like(call.db, exercise):
        return own_id
    alike = CreateExercise(
        exercise.name, exercise.measure, exercise.muscles, exercise.equipment, exercise_id=uuid4()
    )
    return (await create_exercise(call, alike)).id
