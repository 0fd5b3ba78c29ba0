"""The rules for what to lift next, as docs/progression.md gives them. They read nothing."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from handlers.training.attempts import Attempt
from handlers.training.scale import Scale
from storage.training.plans import PlannedExercise
from storage.training.suggestions import Lift, Maximum, Outing
from storage.training.targets import Progression, Reason, Suggestion, Target

MISSES_TO_BACK_OFF = 3
BACK_OFF = 0.1
# After more than this many days without an exercise, this share of its weight comes off.
EASING = {14: 0.1, 28: 0.2, 56: 0.3, 180: 0.4}
# Without a progression to climb by, each workout after a break wins this much back.
REGAINED = 0.1
# Up to this many days, a gap that is at most half again as long as the one before is a habit.
LONGEST_HABIT = 35
# An estimated maximum loses this share with each year of its age. Going by recent sets alone would
# spiral down, since work at a percentage estimates less than the maximum that it came from.
AGEING = 0.1
MOST_AGED = 0.4

# For sets whose weights have different sources.
_MOST_TELLING: list[Reason] = ["after_break", "percent_of_max", "last_time", "no_history", "target"]


def harder(lift: Lift) -> int:
    """Which way the weight goes as the athlete gets stronger."""
    return -1 if lift.measure == "assisted" else 1


class Adviser:
    """For one planned exercise. `outings` and `attempts` come newest first."""

    def __init__(
        self,
        exercise: PlannedExercise,
        lift: Lift,
        scale: Scale,
        today: date,
        outings: Sequence[Outing],
        attempts: Sequence[Attempt],
        maxima: Sequence[Maximum],
    ) -> None:
        self._targets, self._progression = exercise.each_target(), exercise.progression
        self._lift, self._harder, self._scale = lift, harder(lift), scale
        self._needs_weight = lift.measure in ("weight_reps", "assisted")
        self._outings, self._attempts, self._maxima = outings, attempts, maxima
        self._dates = [today, *(outing.local_date for outing in outings)]
        self._places = attempts[0].counterparts(self._targets) if attempts else []

    def suggest(self) -> Suggestion:
        if self._progression and self._attempts:
            return self._progressed(self._progression, self._attempts[0])
        starts = [self._starting_weight(n, target) for n, target in enumerate(self._targets)]
        reason = min((reason for _, reason in starts), key=_MOST_TELLING.index)
        return self._suggestion(reason, [kg for kg, _ in starts])

    def _progressed(self, progression: Progression, last: Attempt) -> Suggestion:
        outcome = last.outcome(self._harder)
        lifted = [last.done(place).weight_kg for place in self._places]
        asked = [last.asked_kg(place) for place in self._places]
        if outcome == "missed":
            weights = [_either(*each) for each in zip(asked, lifted, strict=True)]
        else:
            weights = [_either(*each) for each in zip(lifted, asked, strict=True)]

        if share := self._easing_since(last.local_date):
            return self._easier("after_break", share, weights, last)
        if self._misses() >= MISSES_TO_BACK_OFF:
            return self._easier("back_off", BACK_OFF, weights, last)
        same = [self._moved(kg, 0) for kg in weights]
        if outcome == "lighter":
            return self._suggestion("last_time", same)
        reps = [target.reps for target in self._targets]
        if progression.kind == "double":
            pairs = list(zip(self._targets, map(last.done, self._places), strict=True))
            reps = [
                _within(target, (done.reps or 0) + (outcome == "met")) for target, done in pairs
            ]
            is_climbing = any((done.reps or 0) < (target.reps_max or 0) for target, done in pairs)
            if outcome == "met" and is_climbing:
                return self._suggestion("more_reps", same, reps)
        if outcome != "met":
            return self._suggestion("repeat", same, reps)
        heavier = [self._moved(kg, self._harder * progression.step_kg) for kg in weights]
        if heavier != same:
            return self._suggestion("increase", heavier)
        is_unknown = all(kg is None for kg in same)
        return self._suggestion("no_history" if is_unknown else "at_limit", same, reps)

    def _easier(
        self, reason: Reason, share: float, weights: Sequence[float | None], last: Attempt
    ) -> Suggestion:
        eased = [self._eased(kg, share) for kg in weights]
        if eased != [self._moved(kg, 0) for kg in weights]:
            return self._suggestion(reason, eased)
        # No weight can come off, as with push-ups, so reps do.
        fewer = (int((last.done(place).reps or 0) * (1 - share)) for place in self._places)
        return self._suggestion(reason, eased, list(map(_within, self._targets, fewer)))

    def _misses(self) -> int:
        """In a row, since the weight last came down."""
        misses = 0
        for attempt in self._attempts:
            if attempt.outcome(self._harder) != "missed":
                break
            misses += 1
            if attempt.planned.reason in ("back_off", "after_break"):
                break
        return misses

    def _starting_weight(self, place: int, target: Target) -> tuple[float | None, Reason]:
        kg: float | None
        reason: Reason
        if target.weight_kg is not None:
            kg, reason = self._moved(target.weight_kg, 0), "target"
            # A weight that was first asked for after a break is meant as it stands.
            first = self._attempts[-1].local_date if self._attempts else date.max
            share = max(self._breaks(first), default=0)
        elif target.percent_of_max and self._maxima:
            share = max(self._breaks(date.min), default=0)
            kg = self._maximum(share) * target.percent_of_max / 100
            return self._scale.nearest(kg), "after_break" if share else "percent_of_max"
        else:
            kg, reason = self._like_last_time(place, target), "last_time"
            last = self._attempts or self._outings
            share = self._easing_since(last[0].local_date) if last else 0
        if kg is None:
            return None, "no_history" if self._needs_weight else "target"
        if share and kg:
            return self._eased(kg, share), "after_break"
        return kg, reason if kg or self._harder < 0 else "target"

    def _maximum(self, easing: float) -> float:
        """A break and an estimate's age are the same lost time, so only the greater counts."""
        return max(
            each.kg * (1 - max(easing, min(each.years * AGEING, MOST_AGED)))
            for each in self._maxima
        )

    def _like_last_time(self, place: int, target: Target) -> float | None:
        if self._attempts:
            return self._moved(self._attempts[0].done(self._places[place]).weight_kg, 0)
        sets = self._outings[0].sets if self._outings else []
        weights = [
            self._scale.nearest(self._for_reps(done.weight_kg, done.reps, target), done.weight_kg)
            for done in sets
            if done.weight_kg is not None and done.reps != 0
        ]
        return max(weights, key=lambda kg: self._harder * kg, default=None)

    def _for_reps(self, kg: float, reps: int | None, target: Target) -> float:
        """Less weight for more reps, by Epley's formula. Never more than was lifted."""
        if self._lift.measure != "weight_reps" or not reps or not target.reps:
            return kg
        return kg * min(1, (30 + reps) / (30 + target.reps))

    def _breaks(self, since: date) -> Iterator[float]:
        """What is left of the easing for each break in the exercise since this date."""
        gaps = [(later - earlier).days for later, earlier in pairwise(self._dates)]
        for workouts_since, (gap, before) in enumerate(pairwise([*gaps, 0])):
            shares = [share for days, share in EASING.items() if gap > days]
            is_habit = gap <= min(LONGEST_HABIT, 1.5 * before)
            if shares and not is_habit and self._dates[workouts_since + 1] >= since:
                yield max(0, round(max(shares) - workouts_since * REGAINED, 2))

    def _easing_since(self, last: date) -> float:
        """For a weight lifted on that date. Other targets may have had their turn since a break."""
        return max((max(share, REGAINED) for share in self._breaks(last)), default=0)

    def _eased(self, kg: float | None, share: float) -> float | None:
        # Some assistance, even where there was none.
        return self._moved(kg, -self._harder * share * (kg or 1))

    def _moved(self, kg: float | None, by_kg: float) -> float | None:
        return None if kg is None else self._scale.moved(kg, by_kg)

    def _suggestion(
        self, reason: Reason, weights: Sequence[float | None], reps: Sequence[int | None] = ()
    ) -> Suggestion:
        reps = reps or [target.reps for target in self._targets]
        sets = zip(self._targets, reps, weights, strict=True)
        return Suggestion([self._scale.suggested(*each) for each in sets], reason)


def _either(first: float | None, second: float | None) -> float | None:
    return second if first is None else first


def _within(target: Target, reps: int) -> int | None:
    if target.reps_max is None:
        return target.reps
    return min(max(reps, target.reps or 0), target.reps_max)
