"""Counters in this process, for the time that Redis is gone."""

import math
import time
from collections import OrderedDict

# About 20 MB. Past this, the counter that has been left alone for longest is dropped.
MAX_COUNTERS = 100_000


class LocalCounts:
    def __init__(self) -> None:
        # Each count, and when its window ends.
        self._windows: OrderedDict[str, tuple[int, float]] = OrderedDict()

    def add(self, key: str, seconds: int) -> tuple[int, int]:
        now = time.monotonic()
        count, ends = self._windows.pop(key, (0, now))
        if ends <= now:
            count, ends = 0, now + seconds
        self._windows[key] = count + 1, ends
        if len(self._windows) > MAX_COUNTERS:
            self._windows.popitem(last=False)
        return count + 1, math.ceil((ends - now) * 1000)

    def forget(self, key: str) -> None:
        self._windows.pop(key, None)
