"""The one error that callers see. It lives in the lowest layer because every layer raises it."""

from typing import Literal

import msgspec

Code = Literal[
    "invalid",
    "unauthenticated",
    "forbidden",
    "not_found",
    "conflict",
    "expired",
    "too_large",
    "upgrade_required",
    "rate_limited",
    "internal",
    "unavailable",
]


class Error(msgspec.Struct, rename="camel", omit_defaults=True):
    """A refusal as it travels, on both transports."""

    code: Code
    message: str
    retryable: bool
    field: str | None = None
    retry_after_ms: int | None = None


class Refusal(Exception):
    """Raised to answer a call with an error. Its transaction rolls back."""

    def __init__(
        self, code: Code, message: str, field: str | None = None, retry_after_ms: int | None = None
    ) -> None:
        super().__init__(message)
        self.code = code
        retryable = code in ("rate_limited", "unavailable")
        self.error = Error(code, message, retryable, field, retry_after_ms)

    @classmethod
    def from_sql(cls, refusal: str) -> "Refusal":
        """Reads what the SQL function refuse() made."""
        return cls(**msgspec.json.decode(refusal))


def unavailable(cause: str, retry_after_ms: int = 1000) -> Refusal:
    return Refusal("unavailable", f"{cause} Try again shortly.", retry_after_ms=retry_after_ms)


class StartupError(Exception):
    """Something that the operator must fix. The message says how."""
