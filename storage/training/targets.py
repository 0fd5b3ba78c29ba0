"""What a planned exercise asks for, and what the athlete is advised to lift for it."""

from collections.abc import Sequence
from typing import Annotated, Literal

import msgspec

from storage.records import Record

# In one user's rack.
PLATE_KINDS = 30

ProgressionKind = Literal["linear", "double"]
Reason = Literal[
    "target", "percent_of_max", "last_time", "no_history", "increase", "more_reps", "repeat",
    "back_off", "after_break", "at_limit",
]  # fmt: skip


class Target(Record, omit_defaults=True):
    """Of one set. What it does not ask for is left out."""

    reps: int | None = None
    # With it, `reps` is the bottom of a range.
    reps_max: int | None = None
    weight_kg: float | None = None
    # As typed, if it was typed in pounds.
    weight_lb: float | None = None
    percent_of_max: float | None = None
    rpe: float | None = None
    duration_s: float | None = None
    distance_m: float | None = None


class Progression(Record, omit_defaults=True):
    kind: ProgressionKind
    step_kg: float
    step_lb: float | None = None


class Plates(Record):
    weight: float
    pairs: int


class SuggestedSet(Record, omit_defaults=True):
    reps: int | None
    weight_kg: float | None
    # For an athlete who lifts in pounds.
    weight_lb: float | None = None
    # What goes on a barbell, in the athlete's unit, the heaviest first.
    plates: Annotated[list[Plates], msgspec.Meta(max_length=PLATE_KINDS)] | None = None
    duration_s: float | None = None
    distance_m: float | None = None


class Suggestion(Record):
    suggested: list[SuggestedSet]
    reason: Reason


def reps_of(targets: Sequence[Target]) -> list[int]:
    """As `sets` lists them."""
    return [target.reps or 0 for target in targets]


def fitted(targets: Sequence[Target], sets: Sequence[int]) -> list[Target]:
    """The targets after `sets` was changed by someone who could not see them."""
    before = reps_of(targets)

    def fit(place: int, reps: int) -> Target:
        place = min(place, len(targets) - 1)
        if before[place] == reps:
            return targets[place]
        if reps in before:
            return targets[before.index(reps)]
        top = targets[place].reps_max
        if top is not None:
            top = top + reps - before[place] if reps else None
        return msgspec.structs.replace(targets[place], reps=reps or None, reps_max=top)

    return [fit(place, reps) for place, reps in enumerate(sets)]
