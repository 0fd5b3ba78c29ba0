"""How fast one socket's packets are taken."""

import time

# An offline outbox is taken whole. After that a sender is paced, never refused.
BURST = 1000
CALLS_PER_SECOND = 100


class Pace:
    __slots__ = ("_allowance", "_at")

    def __init__(self) -> None:
        self._allowance: float = BURST
        self._at = time.monotonic()

    def delay(self) -> float:
        """Seconds until the next packet may be taken. With 0 it is counted as taken."""
        now = time.monotonic()
        earned = (now - self._at) * CALLS_PER_SECOND
        self._allowance, self._at = min(BURST, self._allowance + earned), now
        if self._allowance < 1:
            return (1 - self._allowance) / CALLS_PER_SECOND
        self._allowance -= 1
        return 0
