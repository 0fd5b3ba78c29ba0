"""Which sets of an earlier workout were meant for which targets, and whether they met them."""

from collections.abc import Hashable, Sequence
from datetime import date
from itertools import accumulate, groupby, pairwise
from typing import Literal, NamedTuple

from msgspec.structs import replace

from storage.training.plans import PlannedExercise
from storage.training.suggestions import (
    GuidedExercise,
    Original,
    Outing,
    RevisedExercise,
    WorkingSet,
)
from storage.training.targets import Target, reps_of

# Further than this from the suggestion, the athlete has chosen a weight of their own.
OWN_WEIGHT = 0.1
# Effort is a guess, so only a set this far above its target's was too hard.
EXERTION_SLACK = 1
# Pounds that an app has converted itself are off by less than this.
SAME_KG = 0.05

Outcome = Literal["met", "too_hard", "missed", "lighter"]


class Attempt(NamedTuple):
    local_date: date
    planned: GuidedExercise
    # One for each target, as far as they were done. Never none.
    sets: list[WorkingSet]

    def counterparts(self, targets: Sequence[Target]) -> list[int]:
        """The place that each of these had then, when there may have been more sets or fewer."""
        then: dict[Hashable, list[int]] = {}
        for place, target in enumerate(self.planned.each_target()):
            then.setdefault(_demand(target), []).append(place)
        alike = (then[_demand(target)] for target in targets)
        return [places.pop(0) if len(places) > 1 else places[0] for places in alike]

    def done(self, place: int) -> WorkingSet:
        """The last set stands in for those that were left out."""
        return self.sets[min(place, len(self.sets) - 1)]

    def asked_kg(self, place: int) -> float | None:
        """None if no weight was suggested, or the athlete went their own way."""
        if not self.planned.suggested or abs(self._departure()) > OWN_WEIGHT:
            return None
        return self.planned.suggested[place].weight_kg

    def outcome(self, harder: int) -> Outcome:
        """`harder` is 1, or -1 where the weight is assistance."""
        targets = self.planned.each_target()
        if harder * self._departure() < -OWN_WEIGHT:
            return "lighter"
        if len(self.sets) < len(targets):
            return "missed"
        is_too_hard = False
        for place, (target, done) in enumerate(zip(targets, self.sets, strict=True)):
            asked, lifted = self.asked_kg(place), done.weight_kg
            is_light = (
                asked is not None and lifted is not None and harder * (asked - lifted) > SAME_KG
            )
            if is_light or not _reaches(done, target):
                return "missed"
            if target.rpe and done.rpe and done.rpe >= target.rpe + EXERTION_SLACK:
                is_too_hard = True
        return "too_hard" if is_too_hard else "met"

    def _departure(self) -> float:
        """By what share the weight lay above the suggestion, on the set that was nearest to it."""
        shares = [
            (done.weight_kg - asked.weight_kg) / max(asked.weight_kg, SAME_KG)
            for asked, done in zip(self.planned.suggested, self.sets, strict=False)
            if asked.weight_kg is not None and done.weight_kg is not None
        ]
        return round(min(shares, key=abs, default=0), 6)


def line_of(exercise: PlannedExercise) -> Hashable:
    """Planned exercises with the same line progress as one, in whatever split or template."""
    return exercise.exercise_id, frozenset(map(_demand, exercise.each_target()))


def attempts_at(line: Hashable, rank: int, outings: Sequence[Outing], harder: int) -> list[Attempt]:
    """`rank` tells them apart where a workout has the same line more than once."""
    attempts = []
    for outing in outings:
        started = [_as_started(planned) for planned in outing.planned]
        alike = [n for n, planned in enumerate(started) if line_of(planned) == line]
        if alike:
            place = alike[min(rank, len(alike) - 1)]
            planned, sets = started[place], _shared_out(outing)[place]
            if sets:
                best = _hardest(sets, len(planned.sets), harder)
                attempt = Attempt(outing.local_date, planned, best)
                if _counts(attempt, outing.planned[place].original, sets, harder):
                    attempts.append(attempt)
    return attempts


def _as_started(planned: RevisedExercise) -> GuidedExercise:
    if (was := planned.original) is None:
        return planned
    targets = {"sets": reps_of(was.targets), "targets": was.targets}
    return replace(planned, **targets, suggested=was.suggested, reason=was.reason)


def _counts(attempt: Attempt, was: Original | None, sets: list[WorkingSet], harder: int) -> bool:
    """Where targets were changed on the day, falling short is a miss only if it came before."""
    if was is None or (outcome := attempt.outcome(harder)) in ("met", "too_hard"):
        return True
    return outcome == "missed" and not all(map(_reaches, sets[: was.sets_done], was.targets))


def _demand(target: Target) -> Hashable:
    weight = target.weight_kg, target.percent_of_max
    return target.reps or 0, target.reps_max, weight, target.duration_s, target.distance_m


def _reaches(done: WorkingSet, target: Target) -> bool:
    return (
        (done.reps or 0) >= (target.reps or 0)
        and (done.duration_s or 0) >= (target.duration_s or 0)
        and (done.distance_m or 0) >= (target.distance_m or 0)
    )


def _shared_out(outing: Outing) -> list[list[WorkingSet]]:
    """The sets of each place that the exercise had in the plan."""
    ends = list(accumulate(len(planned.sets) for planned in outing.planned))
    runs = [list(run) for _, run in groupby(outing.sets, lambda each: each.run)]
    # With sets added or left out, counting would go astray. What came between them tells instead.
    if len(outing.sets) != ends[-1] and len(runs) == len(ends):
        return runs
    return [outing.sets[start:end] for start, end in pairwise([0, *ends[:-1], None])]


def _hardest(sets: list[WorkingSet], count: int, harder: int) -> list[WorkingSet]:
    """In their order. The others were extras, or warm-ups that nobody marked."""

    def effort(place: int) -> tuple[float, ...]:
        done = sets[place]
        amounts = done.reps, done.duration_s, done.distance_m
        return harder * (done.weight_kg or 0), *(amount or 0 for amount in amounts)

    kept = sorted(range(len(sets)), key=effort, reverse=True)[:count]
    return [sets[place] for place in sorted(kept)]
