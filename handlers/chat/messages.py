"""Sending, reading and deleting messages."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.chat.conversations import hold_conversation
from handlers.core.call import Call
from handlers.core.declare import event, hot_option, hot_read, hot_write, read, signal, write
from handlers.core.fields import NOT_BLANK, ClientId, Empty, PageSize, Payload, WritePayload
from handlers.core.settings import Settings
from storage.chat import conversations, messages
from storage.chat.messages import Message
from storage.errors import Refusal
from storage.records import Record

# A phone that vanishes mid-word never says that it stopped.
TYPING_TTL_MS = 6000

MessageNumber = Annotated[int, Meta(ge=1, le=2**31 - 1)]


class NewMessage(Record):
    message: Message
    # The conversation's, renewed by this message.
    expires_at: datetime | None


event("chat:message", NewMessage, "A message, to both members.")


@hot_write("chat:send", Message, rooms_by="conversation_id")
class SendMessage(WritePayload, kw_only=True):
    """Send a message. `number` counts within the conversation."""

    conversation_id: UUID
    body: Annotated[str, Meta(min_length=1, max_length=4000), NOT_BLANK]
    client_id: ClientId


@hot_option("chatTtl")
def chat_ttl(settings: Settings) -> float | None:
    return settings.chat_ttl.total_seconds() if settings.chat_ttl else None


@hot_read("chat:typing", Empty)
class SetTyping(Payload):
    """Tell the partner that the caller has started or stopped typing."""

    conversation_id: UUID
    typing: bool


class Typing(Record):
    conversation_id: UUID
    user_id: UUID
    typing: bool
    ttl_ms: int


signal("chat:typing", Typing, "The partner is typing. It lapses after `ttlMs`.")


@hot_option("typingTtlMs")
def typing_ttl(settings: Settings) -> int:
    return TYPING_TTL_MS


class Receipt(Record):
    conversation_id: UUID
    user_id: UUID
    number: int


event("chat:read", Receipt, "A member has read up to this message.")


@hot_write("chat:read", Receipt, rooms_by="conversation_id")
class MarkRead(WritePayload):
    """Move the caller's read position forward. It never moves back."""

    conversation_id: UUID
    number: MessageNumber


class GetHistory(Payload):
    conversation_id: UUID
    before: MessageNumber | None = None
    limit: PageSize = 50


class History(Record):
    messages: list[Message]
    has_more: bool


@read("chat:history", replica=True)
async def get_history(call: Call, request: GetHistory) -> History:
    """The latest messages, or those before a `number`. Each page is oldest first."""
    conversation = await conversations.get(call.db, request.conversation_id)
    end = conversation.last_number + 1
    before = min(request.before or end, end)
    newest = await messages.newest_before(call.db, conversation.id, before, request.limit + 1)
    return History(newest[: request.limit][::-1], has_more=len(newest) > request.limit)


class NameMessage(WritePayload):
    """Names a message by its `number` or by its id."""

    conversation_id: UUID
    number: MessageNumber | None = None
    message_id: UUID | None = None

    def __post_init__(self) -> None:
        if (self.number is None) == (self.message_id is None):
            raise Refusal("invalid", "Give either number or messageId.", "number")

    @property
    def named_by(self) -> str:
        return "number" if self.number else "messageId"


class Deletion(Record):
    conversation_id: UUID
    message_id: UUID
    number: int
    sender_id: UUID


DELETED = event("chat:deleted", Deletion, "A message is gone. Its number is not used again.")


@write("chat:delete")
async def delete_message(call: Call, request: NameMessage) -> Deletion:
    """Delete one of the caller's own messages for both, from history and from replays."""
    conversation, rooms = await hold_conversation(call, request.conversation_id)
    message = await messages.find(call.db, conversation.id, request.number, request.message_id)
    if message is None:
        raise Refusal("not_found", "No such message.", request.named_by)
    if message.sender_id != call.user_id:
        raise Refusal("forbidden", "Only its sender can delete a message.", request.named_by)
    await messages.erase(call.db, conversation.id, message.number)
    return announce_deletion(call, rooms, message)


def announce_deletion(call: Call, rooms: list[str], message: Message) -> Deletion:
    deletion = Deletion(message.conversation_id, message.id, message.number, message.sender_id)
    call.announce(rooms, DELETED, deletion)
    return deletion
