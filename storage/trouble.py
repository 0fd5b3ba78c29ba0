"""Telling the operator why a store is failing, without a line for every call that it fails."""

import time

import structlog

log = structlog.get_logger()

REPEAT_AFTER = 60.0


class Trouble:
    def __init__(self, event: str) -> None:
        self._event = event
        self._told_at: dict[str, float] = {}

    def note(self, cause: str) -> None:
        """`cause` names the setting and the fix. It is one of a few, and quotes no secret."""
        now = time.monotonic()
        if now >= self._told_at.get(cause, -REPEAT_AFTER) + REPEAT_AFTER:
            self._told_at[cause] = now
            log.warning(self._event, cause=cause)
