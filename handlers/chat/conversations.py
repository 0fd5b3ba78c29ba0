"""Listing conversations, and reopening one."""

from datetime import datetime
from uuid import UUID

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Cursor, PageSize, Payload, WritePayload
from rooms.names import user_room
from storage.chat import conversations
from storage.chat.conversations import Conversation, ConversationSummary, Status
from storage.errors import Refusal
from storage.records import Record


class ConversationChange(Record):
    conversation_id: UUID


async def hold_conversation(call: Call, conversation_id: UUID) -> tuple[Conversation, list[str]]:
    """Returns it with its members' rooms, which are then held."""
    conversation = await conversations.get(call.db, conversation_id)
    rooms = [user_room(call.user_id), user_room(conversation.partner_id)]
    # Whatever changes a conversation holds both rooms. The caller's is held from the start, so
    # what was read above stays true.
    await call.lock(rooms)
    return conversation, rooms


class ListConversations(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class Conversations(Record):
    conversations: list[ConversationSummary]
    next: str | None


@read("chat:list")
async def list_conversations(call: Call, request: ListConversations) -> Conversations:
    """The caller's conversations with their unread counts, the most recently active first."""
    rows = await conversations.summaries(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Conversations(*cursors.page(rows, request.limit, lambda row: (row.active_at, row.id)))


class GetConversation(Payload):
    conversation_id: UUID


@read("chat:get")
async def get_conversation(call: Call, request: GetConversation) -> ConversationSummary:
    """One conversation, as `chat:list` shows it. It marks nothing as read."""
    return await conversations.summary(call.db, request.conversation_id)


class Reopen(WritePayload):
    conversation_id: UUID


class StatusChange(Record):
    conversation_id: UUID
    status: Status
    expires_at: datetime | None


REOPENED = event("chat:reopened", StatusChange, "An expired conversation takes messages again.")


@write("chat:reopen")
async def reopen_conversation(call: Call, request: Reopen) -> StatusChange:
    """Give an expired conversation a new lifetime. An active one stays as it is."""
    conversation, rooms = await hold_conversation(call, request.conversation_id)
    if conversation.status == "archived":
        raise Refusal("expired", "This conversation is archived.", "conversationId")
    if conversation.status == "active":
        return StatusChange(conversation.id, "active", conversation.expires_at)
    expires_at = await conversations.reopen(call.db, conversation.id, call.settings.chat_ttl)
    change = StatusChange(conversation.id, "active", expires_at)
    call.announce(rooms, REOPENED, change)
    return change
