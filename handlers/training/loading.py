"""Which weights can be loaded, and with which plates. Pure arithmetic, in any one unit."""

import math
from collections.abc import Mapping
from typing import NamedTuple

# Every plate weighs a multiple of this, which keeps the sums whole and their table small.
GRAIN = 0.025
_SLACK = 1e-6


def is_multiple(weight: float, of: float) -> bool:
    return abs(weight - round(weight / of) * of) < 0.0005


class Barbell:
    """A bar, and how many pairs there are of each plate. Both sides are loaded alike."""

    def __init__(self, bar: float, pairs: Mapping[float, int], most: float) -> None:
        self.bar = bar
        grains = {weight: round(weight / GRAIN) for weight in pairs}
        common = math.gcd(*grains.values()) or 1
        # Loads count in the least that two of them can differ by.
        self._notch = 2 * common * GRAIN
        possible = (2 << int((most - bar) / self._notch + _SLACK)) - 1
        # Taking the heaviest plate that fits can miss a load, such as 15 + 15 beside a 25. So each
        # plate has a table of what the lighter ones make, with a "1" at each load.
        self._plates: list[tuple[float, int, int, str]] = []
        loads = 1
        for weight in sorted(pairs):
            size = grains[weight] // common
            self._plates.insert(0, (weight, size, pairs[weight], f"{loads:b}"[::-1]))
            for _ in range(pairs[weight]):
                loads = (loads | loads << size) & possible
        self._loads = f"{loads:b}"[::-1]

    def nearest(self, weight: float) -> float:
        """The lighter of two that are as near."""
        exact = max(0, (weight - self.bar) / self._notch)
        under = self._loads.rfind("1", 0, int(exact) + 1)
        over = self._loads.find("1", int(exact) + 1)
        return self._weight(over if 0 < over - exact < exact - under - _SLACK else under)

    def above(self, weight: float) -> float:
        """The next heavier load, or else the heaviest."""
        start = math.floor((weight - self.bar) / self._notch + _SLACK) + 1
        load = self._loads.find("1", max(0, start))
        return self._weight(load if load >= 0 else len(self._loads) - 1)

    def below(self, weight: float) -> float:
        """The next lighter load, or else the bar."""
        end = math.ceil((weight - self.bar) / self._notch - _SLACK)
        return self._weight(self._loads.rfind("1", 0, max(1, end)))

    def plates_for(self, weight: float) -> dict[float, int]:
        """The pairs that make the nearest load, with plates as heavy as will do, those first."""
        left = round((self.nearest(weight) - self.bar) / self._notch)
        chosen = {}
        for plate, size, pairs, lighter in self._plates:
            count = min(pairs, left // size)
            while not lighter.startswith("1", left - count * size):
                count -= 1
            if count:
                chosen[plate] = count
                left -= count * size
        return chosen

    def _weight(self, load: int) -> float:
        return round(self.bar + load * self._notch, 3)


class Stack(NamedTuple):
    """Evenly spaced weights, as of dumbbells or a machine, of which one is known to exist."""

    known: float
    spacing: float
    least: float
    most: float

    def nearest(self, weight: float) -> float:
        """The lighter of two that are as near."""
        return self._weight(math.ceil(self._place(weight) - 0.5 - _SLACK))

    def above(self, weight: float) -> float:
        return self._weight(math.floor(self._place(weight) + _SLACK) + 1)

    def below(self, weight: float) -> float:
        return self._weight(math.ceil(self._place(weight) - _SLACK) - 1)

    def _place(self, weight: float) -> float:
        return (weight - self.known) / self.spacing

    def _weight(self, place: int) -> float:
        lowest = math.ceil(self._place(self.least) - _SLACK)
        highest = math.floor(self._place(self.most) + _SLACK)
        return round(self.known + min(max(place, lowest), highest) * self.spacing, 3)
