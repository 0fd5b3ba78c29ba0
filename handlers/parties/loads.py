"""What the next lifter lifts, and how the bar gets there. Pure arithmetic."""

from collections import Counter
from uuid import UUID

from handlers.training.bounds import KG_PER_LB
from handlers.training.scale import barbell_of
from storage.parties.lifters import Lifter
from storage.parties.parties import BarChange
from storage.training.racks import Rack
from storage.training.suggestions import GuidedExercise
from storage.training.targets import Plates, SuggestedSet

Next = tuple[UUID | None, SuggestedSet | None, GuidedExercise | None]


def next_set(lifter: Lifter, exercise_id: UUID | None) -> Next:
    """Their next planned set of the party's exercise, or once those are done of their next one.

    Where their plan does not have the party's exercise, they repeat their last set of it.
    Unlike next_planned_set() for a coach's board, it follows the shared bar through a superset.
    """
    if exercise_id is None and lifter.latest:  # Nobody has lifted in the party yet.
        exercise_id = max(lifter.latest.values(), key=lambda each: each.number).exercise_id
    done = Counter(lifter.done)
    last = lifter.latest.get(exercise_id) if exercise_id else None
    # Where it is planned twice, what lies between comes first, unless they warm up for it.
    may_begin = last is None or last.kind == "warmup"
    waiting: list[Next] = []
    for entry in lifter.planned:
        place = min(done[entry.exercise_id], len(entry.sets))
        done[entry.exercise_id] -= place
        if place < len(entry.sets):
            waiting.append((entry.exercise_id, _planned_load(lifter, entry, place), entry))
            if entry.exercise_id == exercise_id and (place or may_begin):
                return waiting[-1]
    is_planned = any(entry.exercise_id == exercise_id for entry in lifter.planned)
    if waiting and (is_planned or last is None):
        return waiting[0]
    return exercise_id, _repeated(lifter, exercise_id), None


def _planned_load(lifter: Lifter, entry: GuidedExercise, place: int) -> SuggestedSet | None:
    suggested = entry.suggested[place] if place < len(entry.suggested) else None
    earlier = _repeated(lifter, entry.exercise_id)
    if suggested is None:
        return earlier
    weighed = earlier if earlier and suggested.weight_kg is None else suggested
    # Without its plates, which are those of their own rack.
    return SuggestedSet(
        suggested.reps,
        weighed.weight_kg,
        weighed.weight_lb,
        duration_s=suggested.duration_s,
        distance_m=suggested.distance_m,
    )


def _repeated(lifter: Lifter, exercise_id: UUID | None) -> SuggestedSet | None:
    last = lifter.latest.get(exercise_id) if exercise_id else None
    if last is None:
        return None
    return SuggestedSet(
        last.reps,
        last.weight_kg,
        last.weight_lb,
        duration_s=last.duration_s,
        distance_m=last.distance_m,
    )


def bar_change(rack: Rack, from_kg: float | None, to_kg: float) -> BarChange:
    """Each weight is taken as the nearest that the rack can make."""
    barbell, per_unit = barbell_of(rack), 1 if rack.unit == "kg" else KG_PER_LB
    before = Counter(barbell.plates_for((from_kg or 0) / per_unit))
    after = Counter(barbell.plates_for(to_kg / per_unit))
    return BarChange(rack.unit, _listed(after), _listed(before - after), _listed(after - before))


def _listed(pairs: Counter[float]) -> list[Plates]:
    return [Plates(*each) for each in sorted(pairs.items(), reverse=True)]
