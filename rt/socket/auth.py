"""What a client sends to connect."""

from typing import Annotated

from msgspec import Meta

from handlers.core.joining import Seq
from rt.dispatch.validation import validate
from storage.errors import Refusal
from storage.records import Record


class Auth(Record):
    ticket: Annotated[str, Meta(max_length=200)] | None = None
    since: Seq | None = None


def read_auth(data: object) -> tuple[str, int | None]:
    """The ticket and `since`."""
    match data:
        # The official Java client's `auth` holds nothing but strings.
        case {"since": str(text), **rest} if text.isascii() and text.isdigit() and len(text) < 20:
            data = {**rest, "since": int(text)}
    try:
        auth = validate(data, Auth)
    except Refusal as refusal:
        if refusal.error.field == "since":
            raise
        raise Refusal("unauthenticated", "The ticket is invalid.", "ticket") from None
    return auth.ticket or "", auth.since
