"""The rules for what to lift next, as docs/progression.md gives them. They read nothing."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from handlers.training.attempts import Attempt
from handlers.training.scale import Scale
from storage.training.plans import PlannedExercise
from storage.training.suggestions import Lift, Outing, WorkingSet
from storage.training.targets import Progression, Reason, Suggestion, Target

MISSES_TO_BACK_OFF = 3
BACK_OFF = 0.1
# After more than this many days without an exercise, this share of its weight comes off.
EASING = {14: 0.1, 28: 0.2, 56: 0.3, 180: 0.4}
# Without a progression to climb by, each workout after a break wins this much back.
REGAINED = 0.1
# Up to this many days, a gap that is at most half again as long as the one before is a habit.
LONGEST_HABIT = 35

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
    ) -> None:
        self._targets, self._progression = exercise.each_target(), exercise.progression
        self._lift, self._harder, self._scale = lift, harder(lift), scale
        self._outings, self._attempts = outings, attempts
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
        lifted = [self._lifted(last.done(place)) for place in self._places]
        asked = [last.asked_kg(place) for place in self._places]
        if outcome == "missed":
            weights = [_either(*each) for each in zip(asked, lifted, strict=True)]
        else:
            weights = [_either(*each) for each in zip(lifted, asked, strict=True)]

        if share := next(iter(self._easings()), 0):
            return self._suggestion("after_break", [self._eased(kg, share) for kg in weights])
        if self._misses() >= MISSES_TO_BACK_OFF:
            return self._suggestion("back_off", [self._eased(kg, BACK_OFF) for kg in weights])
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
        return self._suggestion(
            "at_limit" if any(kg is not None for kg in same) else "no_history", same, reps
        )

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
            share = self._fading_easing(
                self._attempts[-1].local_date if self._attempts else date.max
            )
        elif target.percent_of_max and self._lift.one_rep_max_kg:
            share = self._fading_easing(date.min)
            kg = self._lift.one_rep_max_kg * target.percent_of_max / 100 * (1 - share)
            return self._scale.nearest(kg), "after_break" if share else "percent_of_max"
        else:
            kg, reason = self._like_last_time(place, target), "last_time"
            share = next(iter(self._easings()), 0)
        if kg is None:
            return None, "no_history" if self._lift.measure in (
                "weight_reps",
                "assisted",
            ) else "target"
        if share and kg:
            return self._eased(kg, share), "after_break"
        return kg, reason if kg or self._harder < 0 else "target"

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

    def _easings(self) -> list[float]:
        """What each gap between the exercise's workouts takes off, the one up to today first."""
        gaps = [(later - earlier).days for later, earlier in pairwise(self._dates)]
        return [
            0
            if gap <= min(LONGEST_HABIT, 1.5 * before)
            else max((share for days, share in EASING.items() if gap > days), default=0)
            for gap, before in pairwise([*gaps, 0])
        ]

    def _fading_easing(self, since: date) -> float:
        easings = enumerate(self._easings())
        left = [share - n * REGAINED for n, share in easings if self._dates[n + 1] >= since]
        return round(max([0, *left]), 2)

    def _lifted(self, done: WorkingSet) -> float | None:
        """No weight on a pull-up or a plank is none added. On a squat it is unknown."""
        is_needed = self._lift.measure in ("weight_reps", "assisted")
        return done.weight_kg if is_needed else done.weight_kg or 0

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
