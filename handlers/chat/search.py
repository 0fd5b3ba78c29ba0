"""Searching messages."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import NOT_BLANK, Cursor, PageSize, Payload
from handlers.core.limits import Limit
from storage.chat import conversations, search
from storage.chat.messages import Message
from storage.records import Record

SEARCHES = Limit("message searches", 120, 60)

Query = Annotated[str, Meta(max_length=200), NOT_BLANK]


class Search(Payload):
    query: Query
    conversation_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 20


class Found(Record):
    messages: list[Message]
    next: str | None


@read("chat:search", replica=True)
async def search_messages(call: Call, request: Search) -> Found:
    """Messages with every word of the query, whatever its case or accents, the newest first."""
    await SEARCHES.spend(call.services, call.user_id)
    if request.conversation_id:
        await conversations.get(call.db, request.conversation_id)
    before = cursors.decode(request.cursor)
    rows = await search.newest(
        call.db, request.query, request.conversation_id, before, request.limit + 1
    )
    return Found(*cursors.page(rows, request.limit, lambda row: (row.sent_at, row.id)))
