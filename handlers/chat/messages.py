"""Sending, reading and deleting messages."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from msgspec import Meta, field

from handlers.chat.audience import Audience, hold_conversation
from handlers.core.call import Call
from handlers.core.declare import event, hot_option, hot_read, hot_write, read, signal, write
from handlers.core.fields import NOT_BLANK, ClientId, Empty, PageSize, Payload, WritePayload
from handlers.core.settings import Settings
from storage.authority import owner_rights
from storage.chat import conversations, messages
from storage.chat.messages import Message
from storage.errors import Refusal
from storage.records import Record

# A phone that vanishes mid-word never says that it stopped.
TYPING_TTL_MS = 6000
# In a larger group, only the reader's own devices hear of a receipt.
RECEIPTS_UP_TO = 50

MessageNumber = Annotated[int, Meta(ge=1, le=2**31 - 1)]
Body = Annotated[str, Meta(min_length=1, max_length=4000), NOT_BLANK]
Mentions = Annotated[list[UUID], Meta(max_length=100)]


class NewMessage(Record):
    message: Message
    # The conversation's, renewed by this message.
    expires_at: datetime | None


event("chat:message", NewMessage, "A message: to both of a pair, or to a group's room.")


@hot_write("chat:send", Message, rooms_by="conversation_id")
class SendMessage(WritePayload, kw_only=True):
    """Send a message. `number` counts within the conversation, which may be a group's.

    With pictures, a workout or a template it needs no `body`.
    """

    conversation_id: UUID
    body: Body | None = None
    client_id: ClientId
    reply_to: MessageNumber | None = None
    mentions: Mentions = field(default_factory=list)
    attachment_ids: Annotated[list[UUID], Meta(max_length=20)] = field(default_factory=list)
    workout_id: UUID | None = None
    template_id: UUID | None = None

    def __post_init__(self) -> None:
        if not (self.body or self.attachment_ids or self.workout_id or self.template_id):
            raise Refusal("invalid", "body is required.", "body")
        if self.workout_id and self.template_id:
            raise Refusal("invalid", "Share either workoutId or templateId.", "templateId")
        if self.mentions or self.attachment_ids:
            self.mentions = list(dict.fromkeys(self.mentions))
            self.attachment_ids = list(dict.fromkeys(self.attachment_ids))


@hot_option("chatTtl")
def chat_ttl(settings: Settings) -> float | None:
    return settings.chat_ttl.total_seconds() if settings.chat_ttl else None


@hot_read("chat:typing", Empty)
class SetTyping(Payload):
    """Tell the partner, or the group, that the caller has started or stopped typing."""

    conversation_id: UUID
    typing: bool


class Typing(Record):
    conversation_id: UUID
    user_id: UUID
    typing: bool
    ttl_ms: int


signal("chat:typing", Typing, "Somebody is typing. It lapses after `ttlMs`.")


@hot_option("typingTtlMs")
def typing_ttl(settings: Settings) -> int:
    return TYPING_TTL_MS


class Receipt(Record):
    conversation_id: UUID
    user_id: UUID
    number: int


event("chat:read", Receipt, "A member has read up to this message.")
event("group:read", Receipt, "To the user's own devices: they have read a group up to here.")


@hot_option("receiptsUpTo")
def receipts_up_to(settings: Settings) -> int:
    return RECEIPTS_UP_TO


@hot_write("chat:read", Receipt, rooms_by="conversation_id")
class MarkRead(WritePayload):
    """Move the caller's read position forward. It never moves back."""

    conversation_id: UUID
    number: MessageNumber


class GetHistory(Payload):
    conversation_id: UUID
    before: MessageNumber | None = None
    limit: PageSize = 50


class History(Record, omit_defaults=True):
    messages: list[Message]
    has_more: bool
    # Earlier messages that these reply to, as far as the caller can see them.
    quoted: list[Message] | None = None


@read("chat:history", replica=True)
async def get_history(call: Call, request: GetHistory) -> History:
    """The latest messages, or those before a `number`. Each page is oldest first."""
    conversation = await conversations.get(call.db, request.conversation_id)
    end = conversation.last_number + 1
    before = min(request.before or end, end)
    newest = await messages.newest_before(call.db, conversation.id, before, request.limit + 1)
    history = History(newest[: request.limit][::-1], has_more=len(newest) > request.limit)
    replied_to = {each.reply_to for each in history.messages if each.reply_to}
    if earlier := replied_to - {each.number for each in history.messages}:
        history.quoted = await messages.numbered(call.db, conversation.id, earlier) or None
    return history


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
    """Delete one of the caller's own messages for everyone, from history and from replays.

    A group's owner and moderators may delete anybody's.
    """
    conversation, audience = await hold_conversation(call, request.conversation_id)
    if audience.is_group:
        async with owner_rights(call.db):  # A block hides nothing from a moderator.
            found = await messages.find(
                call.db, conversation.id, request.number, request.message_id
            )
        if found and await conversations.moderates(call.db, conversation.id, found.number):
            await messages.erase(call.db, conversation.id, found.number)
            return await announce_deletion(call, audience, found)
    message = await named_message(call, request)
    if message.sender_id != call.user_id:
        raise Refusal("forbidden", "Only its sender can delete a message.", request.named_by)
    await messages.erase(call.db, conversation.id, message.number)
    return await announce_deletion(call, audience, message)


async def named_message(call: Call, request: NameMessage) -> Message:
    message = await messages.find(
        call.db, request.conversation_id, request.number, request.message_id
    )
    if message is None:
        raise Refusal("not_found", "No such message.", request.named_by)
    return message


async def announce_deletion(call: Call, audience: Audience, message: Message) -> Deletion:
    deletion = Deletion(message.conversation_id, message.id, message.number, message.sender_id)
    call.quote(message.sender_id)
    await audience.hear_about(call, message, DELETED, deletion, is_anonymous=True)
    return deletion
