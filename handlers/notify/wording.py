"""Pushes that get their words as they leave, from what their recipient may see by then."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints
from uuid import UUID

import msgspec
import structlog

from handlers.core.call import Call, on_behalf_of
from handlers.core.services import Services
from handlers.core.transactions import read_as
from handlers.notify.choices import PushTopic
from storage.errors import Refusal
from storage.notify.pushes import Content
from storage.records import Record

log = structlog.get_logger()

A = TypeVar("A", bound=Record)

# As JSON. With the other fields, they stay under Expo's 4,096 bytes.
TITLE_BYTES, BODY_BYTES = 300, 1500


class Words(NamedTuple):
    title: str
    body: str
    # The number on the app's icon. None leaves it as it is.
    badge: int | None = None

    def shortened(self) -> "Words":
        return Words(_shorten(self.title, TITLE_BYTES), _shorten(self.body, BODY_BYTES), self.badge)


@dataclass(frozen=True)
class Wording(Generic[A]):
    name: str
    topic: PushTopic
    # Holds nothing that a user wrote. A worker of format 1 sends it as it is.
    plain: Words
    about: type[A]
    word: Callable[[Call, A], Awaitable[Words | None]]


WORDINGS: dict[str, Wording[Any]] = {}


def wording(
    name: str, topic: PushTopic, plain: Words
) -> Callable[[Callable[[Call, A], Awaitable[Words | None]]], Wording[A]]:
    """The function reads as the recipient. None or `not_found` drops the push."""

    def declare(word: Callable[[Call, A], Awaitable[Words | None]]) -> Wording[A]:
        _, about, _ = get_type_hints(word).values()
        declared = WORDINGS[name] = Wording(name, topic, plain, about, word)
        return declared

    return declare


async def words_now(services: Services, user_id: UUID, content: Content) -> Words | None:
    if (found := _wording_of(content)) is None:
        return Words(content.title, content.body)
    word, about = found[0].word, found[1]
    try:
        words = await read_as(services, on_behalf_of(user_id), lambda call: word(call, about))
    except Refusal as refusal:
        if refusal.error.retryable:
            raise
        return None
    except Exception:
        log.exception("a push could not be worded")  # It must not hold up all the others.
        return None
    return words and words.shortened()


def _wording_of(content: Content) -> tuple[Wording[Any], Record] | None:
    for each in WORDINGS.values():
        # Nodes of format 1 name none, but their data is the same.
        if each.topic == content.data.get("topic") and content.wording in (each.name, None):
            with suppress(msgspec.ValidationError):
                return each, msgspec.convert(content.data, each.about)
    return None


def _shorten(text: str, most_bytes: int) -> str:
    kept = text[:most_bytes]
    while (excess := len(msgspec.json.encode(kept)) - most_bytes) > 0:
        kept = kept[: -max(excess // 6, 1)]  # No character takes more than six bytes.
    return text if kept == text else f"{kept}…"
