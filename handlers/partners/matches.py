"""Listing one's partners."""

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from storage.partners import matches
from storage.partners.matches import Partnership
from storage.records import Record


class ListMatches(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class Matches(Record):
    matches: list[Partnership]
    next: str | None


@read("match:list")
async def list_matches(call: Call, request: ListMatches) -> Matches:
    """The caller's partners, the newest first, also those whose conversation has been purged."""
    rows = await matches.partnerships(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Matches(*cursors.page(rows, request.limit, lambda row: (row.matched_at, row.match_id)))
