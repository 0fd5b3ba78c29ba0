"""Listing conversations, and reopening or muting one."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from handlers.chat.audience import hold_conversation
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Cursor, PageSize, Payload, Time, WritePayload
from rooms.names import user_room
from storage.chat import conversations, mutes
from storage.chat.conversations import Conversation, ConversationSummary, Status
from storage.errors import Refusal
from storage.records import Record

LONGEST_MUTE = timedelta(days=3660)


class ConversationChange(Record):
    conversation_id: UUID


def require_active(conversation: Conversation) -> None:
    if conversation.status != "active":
        raise Refusal("expired", f"This conversation is {conversation.status}.", "conversationId")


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
    conversation, audience = await hold_conversation(call, request.conversation_id)
    if conversation.status == "archived":
        raise Refusal("expired", "This conversation is archived.", "conversationId")
    if conversation.status == "active":
        return StatusChange(conversation.id, "active", conversation.expires_at)
    expires_at = await conversations.reopen(call.db, conversation.id, call.settings.chat_ttl)
    change = StatusChange(conversation.id, "active", expires_at)
    call.announce(audience.rooms, REOPENED, change)
    return change


class Mute(WritePayload):
    conversation_id: UUID
    muted: bool
    until: Time | None = None

    def __post_init__(self) -> None:
        if self.until and not self.muted:
            raise Refusal("invalid", "until goes only with muted: true.", "until")
        if self.until and abs(self.until - datetime.now(UTC)) > LONGEST_MUTE:
            raise Refusal("invalid", "until must be within ten years, or left out.", "until")


class Muting(Record):
    conversation_id: UUID
    muted: bool
    muted_until: datetime | None


MUTED = event("chat:muted", Muting, "To the user's own devices. No event marks `mutedUntil`.")


@write("chat:mute")
async def mute_conversation(call: Call, request: Mute) -> Muting:
    """Stop pushes and digests for a conversation or a group. Its unread count is kept."""
    await call.require_finished_upgrade("Muting")
    conversation, _ = await hold_conversation(call, request.conversation_id)
    until = request.until and request.until.astimezone(UTC)
    # A call from an outbox may arrive after its own `until`.
    if request.muted and (until is None or until > datetime.now(UTC)):
        await mutes.mute(call.db, conversation.id, until)
        muting = Muting(conversation.id, True, until)
    else:
        await mutes.unmute(call.db, conversation.id)
        muting = Muting(conversation.id, False, None)
    call.announce([user_room(call.user_id)], MUTED, muting)
    return muting
