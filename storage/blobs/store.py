"""What every store can do. A failure is `unavailable`, and its cause is logged."""

from typing import Protocol

import structlog

from storage.errors import Refusal

log = structlog.get_logger()


class Store(Protocol):
    async def put(self, key: str, data: bytes, content_type: str) -> str | None:
        """Returns the URL at which the store itself serves it, if it does."""

    async def get(self, key: str, url: str | None) -> bytes | None:
        """`url` is what put() returned. None if there is no such file."""

    async def delete(self, key: str) -> None:
        """A file that is not there counts as deleted."""


class StoreFailure(Refusal):
    def __init__(self, cause: str) -> None:
        message = "The file store is out of reach, or refused the request. Try again shortly."
        super().__init__("unavailable", message, retry_after_ms=1000)
        # For the operator alone.
        self.cause = cause


def store_failed(store: str, cause: str) -> StoreFailure:
    log.warning("the file store failed", store=store, cause=cause)
    return StoreFailure(cause)
