"""Which of a file's workouts are already there. Each stored one stands for one of the file's."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from storage.imports.history import Outline, Source

# These write each start by the phone's clock at the time of the export, and name no zone.
_SHIFTING: set[Source] = {"strong", "hevy", "stronglifts"}
# In minutes. Zones differ by quarters of an hour. A whole day apart is a daily habit.
_QUARTER, _DAY = 15, 24 * 60
_SHIFTS = range(-_DAY + _QUARTER, _DAY, _QUARTER)
# Only these are compared of the workouts that share a start, which keeps a hostile file cheap.
_MOST_AT_ONE_START = 20


def already_there(source: Source, given: Sequence[Outline], stored: Sequence[Outline]) -> set[int]:
    """Positions in `given`. The surest kind of match is made first."""
    pairing = _Pairing(given, stored, is_exact=source == "spotter")
    pairing.by_start(lambda ours, theirs: ours.work == theirs.work and ours.name == theirs.name)
    pairing.by_start(lambda ours, theirs: ours.work == theirs.work)
    pairing.stored_as_one()
    pairing.by_start(lambda ours, theirs: ours.name == theirs.name and not theirs.is_remnant)
    pairing.by_start(_may_be_one)
    if source in _SHIFTING:
        pairing.shifted()
    return set(range(len(given))) - pairing.new.keys()


def _may_be_one(ours: Outline, theirs: Outline) -> bool:
    """Edited since, or logged in two apps. In one app's files, nothing alike means two workouts."""
    return not theirs.is_remnant and (ours.source != theirs.source or ours.length == theirs.length)


class _Pairing:
    def __init__(
        self, given: Sequence[Outline], stored: Sequence[Outline], *, is_exact: bool
    ) -> None:
        self.new = dict(enumerate(given))
        self._unpaired = dict(enumerate(stored))
        self._is_exact = is_exact
        self._by_start: defaultdict[datetime, list[int]] = defaultdict(list)
        for at, workout in enumerate(stored):
            for start in self._starts(workout):
                self._by_start[start].append(at)

    def by_start(self, fits: Callable[[Outline, Outline], bool]) -> None:
        for at, ours in list(self.new.items()):
            for start in self._starts(ours):
                found = (other for other in self._at(start) if fits(ours, self._unpaired[other]))
                if self._pair(at, next(found, None)):
                    break

    def stored_as_one(self) -> None:
        """Format 1 made one workout of all that a file had at one start."""
        together = defaultdict(list)
        for at, ours in self.new.items():
            together[self._starts(ours)[0]].append(at)
        for start, group in together.items():
            sets, reps = (sum(self.new[at].work[part] for at in group) for part in (0, 1))
            for other in self._at(start) if len(group) > 1 else ():
                if self._unpaired[other].work[:2] == (sets, reps):
                    del self._unpaired[other]
                    for at in group:
                        del self.new[at]
                    break

    def shifted(self) -> None:
        """After the phone has changed its zone, all starts differ by one or two amounts."""
        alike: defaultdict[object, dict[int, int]] = defaultdict(dict)
        for other, theirs in self._unpaired.items():
            alike[_likeness(theirs)][_minute(theirs)] = other
        votes = Counter(shift for ours in self.new.values() for shift in self._twins(ours, alike))
        shown = Counter[int]()
        for at, ours in list(self.new.items()):
            if twins := self._twins(ours, alike):
                shift = max(twins, key=lambda shift: (votes[shift], -abs(shift)))
                self._pair(at, twins[shift])
                shown[shift] += 1
        # The others have shown the shift, so one that was edited is known by its start alone.
        for shift, _ in shown.most_common(3):
            for at, ours in list(self.new.items()):
                candidates = self._at(self._starts(ours)[0] + timedelta(minutes=shift))
                found = (other for other in candidates if not self._unpaired[other].is_remnant)
                self._pair(at, next(found, None))

    def _twins(self, ours: Outline, alike: dict[object, dict[int, int]]) -> dict[int, int]:
        """The stored workouts that differ only by a shift, by that shift."""
        minute, stored = _minute(ours), alike.get(_likeness(ours), {})
        near = stored if len(stored) < len(_SHIFTS) else (minute + shift for shift in _SHIFTS)
        return {
            other - minute: stored[other]
            for other in near
            if other - minute in _SHIFTS
            and (theirs := self._unpaired.get(stored.get(other, -1)))
            and len({ours.started_at.second, theirs.started_at.second} - {0}) < 2
        }

    def _pair(self, at: int, other: int | None) -> bool:
        if other is None or other not in self._unpaired:
            return False
        del self.new[at], self._unpaired[other]
        return True

    def _at(self, start: datetime) -> list[int]:
        stored = self._by_start.get(start, [])
        while stored and stored[-1] not in self._unpaired:
            stored.pop()
        return [at for at in stored[-_MOST_AT_ONE_START:] if at in self._unpaired]

    def _starts(self, workout: Outline) -> tuple[datetime, ...]:
        """Spreadsheets drop the seconds, and a file without zones takes that of each request."""
        if self._is_exact:
            return (workout.started_at,)
        minute = workout.started_at.replace(second=0, microsecond=0)
        return minute.astimezone(ZoneInfo(workout.tz)).replace(tzinfo=None), minute


def _minute(workout: Outline) -> int:
    """On the clock."""
    clock = workout.started_at.astimezone(ZoneInfo(workout.tz))
    return clock.toordinal() * _DAY + clock.hour * 60 + clock.minute


def _likeness(workout: Outline) -> object:
    return workout.name, workout.length, workout.work
