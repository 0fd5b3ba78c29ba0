"""Opening and copying a workout or a template that a message shares."""

from uuid import UUID, uuid4

import msgspec

from handlers.chat.messages import MessageNumber
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Payload, Title, WritePayload
from handlers.training.exercises import CreateExercise, create_exercise
from handlers.training.planned import MOST_PLANNED
from handlers.training.templates import add_template
from storage.authority import owner_rights
from storage.chat import conversations, messages
from storage.errors import Refusal
from storage.rules import rules
from storage.training import in_chat
from storage.training.exercises import Exercise
from storage.training.in_chat import SharedTraining
from storage.training.plans import PlannedExercise
from storage.training.templates import Draft, Template


class GetShared(Payload):
    conversation_id: UUID
    number: MessageNumber


@read("chat:getShared")
async def get_shared(call: Call, request: GetShared) -> SharedTraining:
    """The workout or template in a message, as it is now, whatever its visibility."""
    training, _ = await _open(call, request.conversation_id, request.number)
    return training


class CopyShared(WritePayload):
    conversation_id: UUID
    number: MessageNumber
    name: Title | None = None


@write("chat:copyShared")
async def copy_shared(call: Call, request: CopyShared) -> Template:
    """Make the workout or template in a message one of the caller's own templates."""
    training, used = await _open(call, request.conversation_id, request.number)
    if max([len(training.exercises), *(len(e.sets) for e in training.exercises)]) > MOST_PLANNED:
        message = f"A template has {MOST_PLANNED} exercises at most, each with as many sets."
        raise Refusal("too_large", message, "number")
    planned = msgspec.convert(training.exercises, list[PlannedExercise], from_attributes=True)
    for entry in planned:
        entry.exercise_id = await _usable(call, used[entry.exercise_id])
    name = request.name or training.name or f"Shared {training.kind}"
    draft = Draft(
        uuid4(), "user", name, training.description, training.category, None, None, planned
    )
    return await add_template(call, draft)


async def _open(
    call: Call, conversation_id: UUID, number: int
) -> tuple[SharedTraining, dict[UUID, Exercise]]:
    await conversations.get(call.db, conversation_id)
    message, found = await messages.find(call.db, conversation_id, number), None
    # Someone who has left a group no longer shows it what they write.
    if message and message.shared and await messages.is_sender_present(call.db, message):
        async with owner_rights(call.db):
            found = await in_chat.find(call.db, message.shared, call.user_id)
    if found is None:
        raise Refusal("not_found", "This message shares nothing, or no longer does.", "number")
    await _leave_out_refused_words(call, *found)
    return found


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
