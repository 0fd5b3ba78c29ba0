"""The list of conversations."""

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from storage.chat import conversations
from storage.chat.conversations import ConversationSummary
from storage.records import Record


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
