"""Opening and copying a workout or a template that a message shares."""

from uuid import UUID

from handlers.chat.messages import MessageNumber
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Payload, Title, WritePayload
from handlers.training.lending import Lent, as_own, borrow
from handlers.training.planned import MOST_PLANNED
from handlers.training.templates import add_template
from storage.chat import conversations, messages
from storage.errors import Refusal
from storage.training.in_chat import SharedTraining
from storage.training.templates import Template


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
    training, _ = lent = await _open(call, request.conversation_id, request.number)
    if max([len(training.exercises), *(len(e.sets) for e in training.exercises)]) > MOST_PLANNED:
        message = f"A template has {MOST_PLANNED} exercises at most, each with as many sets."
        raise Refusal("too_large", message, "number")
    return await add_template(call, await as_own(call, lent, request.name))


async def _open(call: Call, conversation_id: UUID, number: int) -> Lent:
    await conversations.get(call.db, conversation_id)
    message, lent = await messages.find(call.db, conversation_id, number), None
    # Someone who has left a group no longer shows it what they write.
    if message and message.shared and await messages.is_sender_present(call.db, message):
        lent = await borrow(call, message.shared)
    if lent is None:
        raise Refusal("not_found", "This message shares nothing, or no longer does.", "number")
    return lent
