"""Asking for a push, and registering the devices that get it."""

import hashlib
import re
from collections.abc import Mapping
from datetime import timedelta
from uuid import UUID, uuid4

import msgspec

from handlers.core.call import Work
from handlers.notify.choices import PushTopic
from handlers.notify.push_delivery import Delivery, deliver_pushes
from storage.errors import Refusal
from storage.notify import pushes
from storage.notify.pushes import Content

# After this long a push would mislead more than help.
LIFETIMES: dict[PushTopic, timedelta] = {
    "match": timedelta(days=1),
    "message": timedelta(days=1),
    "reminder": timedelta(hours=1),
    "workout": timedelta(hours=1),
}
# As JSON. With the other fields, they stay under Expo's 4,096 bytes.
TITLE_BYTES, BODY_BYTES, DATA_BYTES = 300, 1500, 1500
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

    Switches and quiet hours are checked when it is sent.
    """
    extra = {"topic": topic, **(data or {})}
    if len(msgspec.json.encode(extra)) > DATA_BYTES:
        raise ValueError(f"A push's data is {DATA_BYTES} bytes at most")
    if collapse and len(collapse.encode()) > COLLAPSE_BYTES:
        collapse = hashlib.sha256(collapse.encode()).hexdigest()
    content = Content(_shorten(title, TITLE_BYTES), _shorten(body, BODY_BYTES), extra, collapse)
    if transaction := await pushes.queue(work.db, user_id, topic, content, LIFETIMES[topic]):
        # One job for each transaction. A wider key could match a job that has had its last look.
        await work.enqueue(deliver_pushes, Delivery(uuid4()), once=f"push:{transaction}")


async def save_token(
    work: Work, user_id: UUID, login_id: UUID, token: str | None, field: str = "token"
) -> None:
    """Makes it this login's token, and no other login's. None or "" removes the login's token."""
    token = (token or "").strip() or None
    if token and not _TOKEN.fullmatch(token):
        message = f"{field} must be an Expo push token, such as ExponentPushToken[…]."
        raise Refusal("invalid", message, field)
    await pushes.save_token(work.db, user_id, login_id, token)


def _shorten(text: str, most_bytes: int) -> str:
    kept = text[:most_bytes]
    while (excess := len(msgspec.json.encode(kept)) - most_bytes) > 0:
        kept = kept[: -max(excess // 6, 1)]  # No character takes more than six bytes.
    return text if kept == text else f"{kept}…"
