"""The unit, bar and plates that an athlete's suggestions are rounded to."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Payload, WritePayload
from handlers.training.athletes import athlete
from handlers.training.loading import GRAIN, is_multiple
from rooms.names import user_room
from storage.errors import Refusal
from storage.training import racks
from storage.training.racks import Rack, Unit
from storage.training.targets import PLATE_KINDS, Plates

PLENTY = 10
USUAL: dict[Unit, Rack] = {
    "kg": Rack("kg", 20, [Plates(weight, PLENTY) for weight in (25, 20, 15, 10, 5, 2.5, 1.25)]),
    "lb": Rack("lb", 45, [Plates(weight, PLENTY) for weight in (45, 35, 25, 10, 5, 2.5)]),
}

CHANGED = event("plates:changed", Rack, "The user changed their unit, bar or plates.")


class GetPlates(Payload):
    user_id: UUID | None = None


@read("plates:get")
async def get_plates(call: Call, request: GetPlates) -> Rack:
    """The unit, bar and plates that suggestions are rounded to."""
    return await racks.find(call.db, await athlete(call, request.user_id)) or USUAL["kg"]


class PlatesDraft(Payload):
    weight: Annotated[float, Meta(ge=GRAIN, le=200)]
    pairs: Annotated[int, Meta(ge=1, le=50)] = PLENTY


class SetPlates(WritePayload):
    unit: Unit | None = None
    bar: Annotated[float, Meta(ge=0, le=200)] | None = None
    plates: Annotated[list[PlatesDraft], Meta(min_length=1, max_length=PLATE_KINDS)] | None = None


def _checked(drafts: list[PlatesDraft]) -> list[Plates]:
    """The heaviest first."""
    pairs: dict[float, int] = {}
    for index, each in enumerate(drafts):
        field, weight = f"plates[{index}].weight", _even(each.weight)
        if not is_multiple(each.weight, GRAIN):
            raise Refusal("invalid", f"{field} must be a multiple of {GRAIN}.", field)
        if weight in pairs:
            raise Refusal("invalid", f"{field} comes twice.", field)
        pairs[weight] = each.pairs
    return [Plates(*each) for each in sorted(pairs.items(), reverse=True)]


@write("plates:set")
async def set_plates(call: Call, request: SetPlates) -> Rack:
    """What is left out stays, but another unit brings its usual bar and plates."""
    before = await get_plates(call, GetPlates())
    kept = USUAL[request.unit] if request.unit and request.unit != before.unit else before
    plates = _checked(request.plates or [])
    bar = kept.bar if request.bar is None else round(request.bar, 3)
    rack = Rack(kept.unit, bar, plates or kept.plates)
    await racks.put(call.db, rack)
    if rack != before:
        call.announce([user_room(call.user_id)], CHANGED, rack)
    return rack


def _even(weight: float) -> float:
    return round(round(weight / GRAIN) * GRAIN, 3)
