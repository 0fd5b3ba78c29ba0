"""The exercises of a split or a template, as they are saved.

An app that knows only `sets` leaves `targets` and `progression` out, so what is left out stays.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Annotated, Generic, TypeVar
from uuid import UUID

import msgspec
from msgspec import UNSET, Meta, UnsetType

from handlers.core.call import Call
from handlers.core.fields import Payload
from handlers.training.fields import (
    Exertion,
    Kilograms,
    Metres,
    Pounds,
    Reps,
    RestSeconds,
    Seconds,
    SetNotes,
    SupersetGroup,
    kilograms,
)
from storage.errors import Refusal
from storage.training import exercises
from storage.training.plans import PlannedExercise
from storage.training.targets import (
    Progression,
    ProgressionKind,
    Reason,
    SuggestedSet,
    Target,
    fitted,
    reps_of,
)

P = TypeVar("P", bound=PlannedExercise)

# Exercises in a split or a template, and sets of each.
MOST_PLANNED = 100
EACH_SET = Meta(min_length=1, max_length=MOST_PLANNED)


class SetTarget(Payload):
    reps: Reps | None = None
    # With it, `reps` is the bottom of a range.
    reps_max: Reps | None = None
    weight_kg: Kilograms | None = None
    weight_lb: Pounds | None = None
    # Of the estimated one-rep maximum.
    percent_of_max: Annotated[float, Meta(ge=1, le=200)] | None = None
    rpe: Exertion | None = None
    duration_s: Seconds | None = None
    distance_m: Metres | None = None


class ProgressionDraft(Payload):
    kind: ProgressionKind
    step_kg: Annotated[float, Meta(ge=0, le=100)] | None = None
    step_lb: Annotated[float, Meta(ge=0, le=220)] | None = None


class ExerciseTarget(Payload):
    exercise_id: UUID
    # The target reps of each set. 0 is a set without a target, such as a hold or a run.
    sets: Annotated[list[Reps], EACH_SET] | None = None
    rest_s: RestSeconds | None = None
    superset_group: SupersetGroup | None = None
    notes: SetNotes | None = None
    # These two stay if they are left out, and null clears them.
    targets: Annotated[list[SetTarget], EACH_SET] | UnsetType | None = UNSET
    progression: ProgressionDraft | UnsetType | None = UNSET
    # Ignored, so that a workout's `planned` can be saved as it is.
    suggested: Annotated[list[SuggestedSet], Meta(max_length=100)] | None = None
    reason: Reason | None = None


Targets = Annotated[list[ExerciseTarget], Meta(max_length=MOST_PLANNED)]


class Earlier(Generic[P]):
    """Stored exercises, each of which one draft at most is a new version of."""

    def __init__(self, stored: Iterable[P]) -> None:
        self._left: dict[UUID, list[P]] = defaultdict(list)
        for each in stored:
            self._left[each.exercise_id].append(each)

    def claim(
        self, drafts: Sequence[ExerciseTarget], found: Sequence[P | None] = ()
    ) -> list[P | None]:
        """For each draft that has none in `found`. Of several, equal reps tell, then order."""
        claimed = list(found) or [None] * len(drafts)
        for by_reps in (True, False):
            for index, draft in enumerate(drafts):
                reps = draft.sets or [target.reps or 0 for target in draft.targets or ()]
                left = self._left[draft.exercise_id]
                fits = (
                    place for place, each in enumerate(left) if each.sets == reps or not by_reps
                )
                if claimed[index] is None and (place := next(fits, None)) is not None:
                    claimed[index] = left.pop(place)
        return claimed


async def planned_exercises(
    call: Call,
    field: str,
    drafts: Sequence[ExerciseTarget],
    earlier: Sequence[PlannedExercise | None],
) -> list[PlannedExercise]:
    """`earlier` has what each draft replaces."""
    known = await exercises.visible(call.db, [draft.exercise_id for draft in drafts])
    for index, draft in enumerate(drafts):
        if draft.exercise_id not in known:
            raise Refusal("not_found", "No such exercise.", f"{field}[{index}].exerciseId")
    pairs = enumerate(zip(drafts, earlier, strict=True))
    return [_planned(f"{field}[{index}]", draft, was) for index, (draft, was) in pairs]


def checked_targets(field: str, given: Sequence[SetTarget]) -> list[Target]:
    return _with_sound_ranges(field, _targets(field, given))


def _targets(field: str, given: Sequence[SetTarget]) -> list[Target]:
    return [_target(f"{field}[{index}]", each) for index, each in enumerate(given)]


def _planned(field: str, draft: ExerciseTarget, was: PlannedExercise | None) -> PlannedExercise:
    targets = was.targets if was else None
    if draft.targets is not UNSET:
        targets = _targets(f"{field}.targets", draft.targets or ()) or None
    if targets and draft.targets:
        targets = _agreed(field, targets, draft.sets, was)
        sets = reps_of(targets)
    elif draft.sets:
        sets = draft.sets
    else:
        raise Refusal("invalid", f"{field} needs sets or targets.", f"{field}.sets")
    progression = was.progression if was else None
    if draft.progression is not UNSET:
        given = _progression(f"{field}.progression", draft.progression)
        has_range = any(target.reps_max for target in targets or ())
        if given and given != progression and given.kind == "double" and not has_range:
            message = "A double progression needs a target with repsMax."
            raise Refusal("invalid", message, f"{field}.progression.kind")
        progression = given
    details = draft.rest_s, draft.superset_group, draft.notes
    return PlannedExercise(draft.exercise_id, sets, *details, targets, progression)


def _agreed(
    field: str, targets: list[Target], sets: list[int] | None, was: PlannedExercise | None
) -> list[Target]:
    """An app may send both back, and have changed only the one that it knows."""
    if sets and was and targets == was.targets:
        return fitted(targets, sets)
    if sets and (filled := _filled(targets, sets)):
        targets = filled
    elif sets and not (was and sets == was.sets):
        message = "sets and targets differ. Send one of them."
        raise Refusal("invalid", message, f"{field}.targets")
    return _with_sound_ranges(f"{field}.targets", targets)


def _with_sound_ranges(field: str, targets: list[Target]) -> list[Target]:
    for index, target in enumerate(targets):
        if target.reps_max is not None and not 0 < (target.reps or 0) <= target.reps_max:
            message = "repsMax needs reps, and cannot be less."
            raise Refusal("invalid", message, f"{field}[{index}].repsMax")
    return targets


def _filled(targets: list[Target], sets: list[int]) -> list[Target] | None:
    """Targets take missing reps from `sets`, and a single one holds for every set."""
    if len(targets) == 1:
        targets = targets * len(sets)
    if len(targets) != len(sets):
        return None
    filled = []
    for target, reps in zip(targets, sets, strict=True):
        if target.reps is None:
            target = msgspec.structs.replace(target, reps=reps or None)
        elif reps != target.reps and not target.reps < reps <= (target.reps_max or 0):
            return None
        filled.append(target)
    return filled


def _target(field: str, given: SetTarget) -> Target:
    target = Target(**msgspec.structs.asdict(given))
    if given.weight_lb is not None:
        target.weight_kg = kilograms(given.weight_lb, given.weight_kg, f"{field}.weight")
    if target.weight_kg is not None and target.percent_of_max is not None:
        message = "Give a weight or percentOfMax, not both."
        raise Refusal("invalid", message, f"{field}.percentOfMax")
    return target


def _progression(field: str, given: ProgressionDraft | None) -> Progression | None:
    if given is None:
        return None
    if given.step_lb is not None:
        step_kg = kilograms(given.step_lb, given.step_kg, f"{field}.step")
        return Progression(given.kind, step_kg, given.step_lb)
    if given.step_kg is None:
        raise Refusal("invalid", "A progression needs stepKg or stepLb.", f"{field}.stepKg")
    return Progression(given.kind, given.step_kg)
