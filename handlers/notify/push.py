"""Asking for a push, and registering the devices that get it."""

import hashlib
import re
from collections.abc import Collection, Mapping
from datetime import timedelta
from uuid import UUID, uuid4

import msgspec

from handlers.core.call import Work
from handlers.notify.choices import PushTopic
from handlers.notify.push_delivery import Delivery, deliver_pushes
from handlers.notify.wording import A, Wording, Words
from storage.errors import Refusal
from storage.notify import pushes
from storage.notify.pushes import Content

# After this long a push would mislead more than help.
LIFETIMES: dict[PushTopic, timedelta] = {
    "match": timedelta(days=1),
    "message": timedelta(days=1),
    "reminder": timedelta(hours=1),
    "workout": timedelta(hours=1),
    "group": timedelta(days=1),
    "meetup": timedelta(days=1),
    "party": timedelta(hours=1),
}
# As JSON.
DATA_BYTES = 1500
# Apple's limit.
COLLAPSE_BYTES = 64

_TOKEN = re.compile(
    r"Expo(nent)?PushToken\[[!-Z^-~]{1,200}\]|[A-Za-z0-9]{8}(-[A-Za-z0-9]{4}){3}-[A-Za-z0-9]{12}"
)


async def push_user(
    work: Work,
    user_id: UUID,
    topic: PushTopic,
    title: str,
    body: str,
    *,
    data: Mapping[str, object] | None = None,
    collapse: str | None = None,
) -> None:
    """To each of the user's devices. A push replaces an earlier one with the same `collapse`.

    Switches and quiet hours are checked when it is sent. For a user's text, use `push_about`.
    """
    await _queue(work, user_id, topic, Words(title, body), data, collapse, wording="")


async def push_about(
    work: Work, user_id: UUID, wording: Wording[A], about: A, *, collapse: str | None = None
) -> None:
    """The same, but it is worded when it is sent. `about` is its data."""
    data = msgspec.to_builtins(about)
    await _queue(work, user_id, wording.topic, wording.plain, data, collapse, wording.name)


async def _queue(
    work: Work,
    user_id: UUID,
    topic: PushTopic,
    words: Words,
    data: Mapping[str, object] | None,
    collapse: str | None,
    wording: str,
) -> None:
    extra = {"topic": topic, **(data or {})}
    if len(msgspec.json.encode(extra)) > DATA_BYTES:
        raise ValueError(f"A push's data is {DATA_BYTES} bytes at most")
    if collapse and len(collapse.encode()) > COLLAPSE_BYTES:
        collapse = hashlib.sha256(collapse.encode()).hexdigest()
    title, body, _ = words.shortened()
    content = Content(title, body, extra, collapse, wording)
    if transaction := await pushes.queue(work.db, user_id, topic, content, LIFETIMES[topic]):
        # One job for each transaction. A wider key could match a job that has had its last look.
        await work.enqueue(deliver_pushes, Delivery(uuid4()), once=f"push:{transaction}")


async def save_token(
    work: Work,
    user_id: UUID,
    login_id: UUID,
    token: str | None,
    field: str = "token",
    *,
    topics: Collection[PushTopic] | None = None,
) -> None:
    """Makes it this login's token, and no other login's. None or "" removes the login's token."""
    token = (token or "").strip() or None
    if token and not _TOKEN.fullmatch(token):
        message = f"{field} must be an Expo push token, such as ExponentPushToken[…]."
        raise Refusal("invalid", message, field)
    await pushes.save_token(work.db, user_id, login_id, token, topics)
