"""Cursors for lists that are ordered by a time and then an id."""

import base64
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeVar
from uuid import UUID

import msgspec

from handlers.core.fields import Time
from storage.errors import Refusal

T = TypeVar("T")
Position = tuple[datetime, UUID]


def decode(cursor: str | None) -> Position | None:
    if cursor is None:
        return None
    try:
        position = msgspec.msgpack.decode(base64.urlsafe_b64decode(cursor), type=tuple[Time, UUID])
        return position[0].astimezone(UTC), position[1]
    except (ValueError, OverflowError, msgspec.DecodeError) as error:
        raise Refusal("invalid", "cursor must be a `next` from this list.", "cursor") from error


def page(
    rows: list[T], limit: int, position: Callable[[T], Position]
) -> tuple[list[T], str | None]:
    """Takes up to `limit` + 1 rows, and returns the page and the cursor of the next one."""
    if len(rows) <= limit:
        return rows, None
    last = msgspec.msgpack.encode(position(rows[limit - 1]))
    return rows[:limit], base64.urlsafe_b64encode(last).decode()
