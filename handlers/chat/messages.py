"""Sending and reading messages."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, hot_write, read, signal, write
from handlers.core.fields import NOT_BLANK, ClientId, Empty, PageSize, Payload, WritePayload
from rooms.names import user_room
from storage.chat import conversations, messages
from storage.chat.messages import Message
from storage.errors import Refusal
from storage.records import Record

# A phone that vanishes mid-word never says that it stopped.
TYPING_TTL_MS = 6000

MessageNumber = Annotated[int, Meta(ge=1)]


class NewMessage(Record):
    message: Message
    # The conversation's, renewed by this message.
    expires_at: datetime | None


event("chat:message", NewMessage, "A message, to both members.")


@hot_write("chat:send", Message)
class SendMessage(WritePayload, kw_only=True):
    """Send a message. `number` counts within the conversation."""

    conversation_id: UUID
    body: Annotated[str, Meta(min_length=1, max_length=4000), NOT_BLANK]
    client_id: ClientId


class SetTyping(Payload):
    conversation_id: UUID
    typing: bool


class Typing(Record):
    conversation_id: UUID
    user_id: UUID
    typing: bool
    ttl_ms: int


TYPING = signal("chat:typing", Typing, "The partner is typing. It lapses after `ttlMs`.")


@read("chat:typing")
async def set_typing(call: Call, request: SetTyping) -> Empty:
    """Tell the partner that the caller has started or stopped typing."""
    conversation = await conversations.get(call.db, request.conversation_id)
    typing = Typing(conversation.id, call.user_id, request.typing, TYPING_TTL_MS)
    call.signal([user_room(conversation.partner_id)], TYPING, typing)
    return Empty()


class MarkRead(WritePayload):
    conversation_id: UUID
    number: MessageNumber


class Receipt(Record):
    conversation_id: UUID
    user_id: UUID
    number: int


READ = event("chat:read", Receipt, "A member has read up to this message.")


@write("chat:read")
async def mark_read(call: Call, request: MarkRead) -> Receipt:
    """Move the caller's read position forward. It never moves back."""
    conversation = await conversations.get(call.db, request.conversation_id)
    rooms = [user_room(call.user_id), user_room(conversation.partner_id)]
    await call.lock(rooms)
    if request.number > conversation.last_number:
        raise Refusal("invalid", "number is past the conversation's last message.", "number")
    receipt = Receipt(conversation.id, call.user_id, max(request.number, conversation.read_number))
    if receipt.number > conversation.read_number:
        await conversations.set_read(call.db, conversation.id, receipt.number)
        call.announce(rooms, READ, receipt)
    return receipt


class GetHistory(Payload):
    conversation_id: UUID
    before: MessageNumber | None = None
    limit: PageSize = 50


class History(Record):
    messages: list[Message]
    has_more: bool


@read("chat:history")
async def get_history(call: Call, request: GetHistory) -> History:
    """The latest messages, or those before a `number`. Each page is oldest first."""
    conversation = await conversations.get(call.db, request.conversation_id)
    end = conversation.last_number + 1
    before = min(request.before or end, end)
    newest = await messages.newest_before(call.db, conversation.id, before, request.limit + 1)
    return History(newest[: request.limit][::-1], has_more=len(newest) > request.limit)
