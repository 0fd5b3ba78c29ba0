"""The weights that one athlete can put on one exercise. It takes and gives kilograms."""

from handlers.training import bounds
from handlers.training.loading import Barbell, Stack, is_multiple
from storage.training.racks import Rack
from storage.training.suggestions import Lift
from storage.training.targets import Plates, SuggestedSet, Target

_MOST = {"kg": bounds.MAX_WEIGHT_KG, "lb": bounds.MAX_WEIGHT_LB}
# A weight that is no multiple of this was converted from the other unit.
_AS_PRINTED = 0.05


def barbell_of(rack: Rack) -> Barbell:
    return Barbell(rack.bar, {each.weight: each.pairs for each in rack.plates}, _MOST[rack.unit])


class Scale:
    def __init__(self, rack: Rack, barbell: Barbell, lift: Lift, step_kg: float) -> None:
        self._unit, self._lift = rack.unit, lift
        self._barbell = barbell if lift.equipment == "barbell" else None
        step = self._in_unit(step_kg)
        is_printed = step >= _AS_PRINTED / 2 and is_multiple(step, _AS_PRINTED)
        self._spacing = round(step, 2) if is_printed else 2 * rack.plates[-1].weight

    def nearest(self, kg: float, known_kg: float | None = None) -> float:
        """`known_kg` is a weight that was typed or lifted, and so exists."""
        known = None if known_kg is None else self._in_unit(known_kg)
        return self._in_kg(self._choices(known).nearest(self._in_unit(kg)))

    def moved(self, kg: float, by_kg: float) -> float:
        """It moves at least to the next weight, or a small step would be rounded away for ever."""
        known = self._in_unit(kg)
        choices = self._choices(known)
        start, moved = choices.nearest(known), choices.nearest(known + self._in_unit(by_kg))
        if by_kg and moved == start:
            moved = choices.above(start) if by_kg > 0 else choices.below(start)
        return self._in_kg(moved)

    def suggested(self, target: Target, reps: int | None, kg: float | None) -> SuggestedSet:
        one = SuggestedSet(reps, None, duration_s=target.duration_s, distance_m=target.distance_m)
        if kg is None or (kg == 0 and self._lift.measure not in ("weight_reps", "assisted")):
            return one
        weight = round(self._in_unit(kg), 3)
        one.weight_kg, one.weight_lb = kg, weight if self._unit == "lb" else None
        if self._barbell and self._barbell.nearest(weight) == weight:
            one.plates = [Plates(*each) for each in self._barbell.plates_for(weight).items()]
        return one

    def _choices(self, known: float | None) -> Barbell | Stack:
        # Whoever lifts less than their bar weighs has a lighter one.
        if self._barbell and (known is None or known > self._barbell.bar - _AS_PRINTED):
            return self._barbell
        origin = round(known, 2) if known and is_multiple(known, _AS_PRINTED) else 0
        least = _AS_PRINTED if self._lift.measure == "weight_reps" and known != 0 else 0
        return Stack(origin, self._spacing, least, _MOST[self._unit])

    def _in_unit(self, kg: float) -> float:
        return kg if self._unit == "kg" else kg / bounds.KG_PER_LB

    def _in_kg(self, weight: float) -> float:
        return weight if self._unit == "kg" else bounds.to_kilograms(weight)
