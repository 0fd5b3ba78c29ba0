"""The words that a tenant refuses."""

from typing import Annotated

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import ONE_LINE, Payload, WritePayload
from storage import audit
from storage.accounts.users import ADMINISTRATORS
from storage.errors import Refusal
from storage.records import Record
from storage.rules import rules

MAX_WORDS = 5000


async def check_text(call: Call, field: str, text: str | None) -> None:
    """Refuses the tenant's forbidden words, and any text before its terms are accepted."""
    if text:
        await rules.enforce(call.db, field, text)


class Words(Record):
    words: list[str]


@read("words:get", roles=ADMINISTRATORS)
async def get_words(call: Call, request: Payload) -> Words:
    """The words that the caller's tenant refuses."""
    return Words(await rules.words(call.db))


class SetWords(WritePayload):
    words: Annotated[
        list[Annotated[str, Meta(max_length=100), ONE_LINE]], Meta(max_length=MAX_WORDS)
    ]


@write("words:set", roles=ADMINISTRATORS)
async def set_words(call: Call, request: SetWords) -> Words:
    """Replace the refused words and phrases. A `*` at either end stands for more letters."""
    words = [word.strip() for word in request.words]
    if (index := await rules.first_without_letters(call.db, words)) is not None:
        raise Refusal("invalid", f"words[{index}] needs a letter or a digit.", f"words[{index}]")
    words = list(dict.fromkeys(words))
    await rules.set_words(call.db, words)
    await audit.record(call.db, "words:set", details={"count": len(words)})
    return Words(words)
