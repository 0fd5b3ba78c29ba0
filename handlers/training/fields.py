"""Fields that the training operations share."""

from datetime import date
from typing import Annotated, TypeVar

import msgspec
from msgspec import UNSET, Meta

from handlers.core.fields import Payload
from handlers.training import bounds
from storage.errors import Refusal

S = TypeVar("S", bound=msgspec.Struct)

ALL_DATES = date(1969, 12, 31), date(2200, 1, 1)

Reps = Annotated[int, Meta(ge=0, le=bounds.MAX_REPS)]
RepsInReserve = Annotated[float, Meta(ge=0, le=bounds.MAX_REPS_IN_RESERVE)]
Kilograms = Annotated[float, Meta(ge=0, le=bounds.MAX_WEIGHT_KG)]
Pounds = Annotated[float, Meta(ge=0, le=bounds.MAX_WEIGHT_LB)]
Metres = Annotated[float, Meta(ge=0, le=bounds.MAX_DISTANCE_M)]
Seconds = Annotated[float, Meta(ge=0, le=bounds.MAX_DURATION_S)]
Calories = Annotated[float, Meta(ge=0, le=bounds.MAX_CALORIES)]
Exertion = Annotated[float, Meta(ge=0, le=bounds.MAX_EXERTION)]
Load = Annotated[int, Meta(ge=0, le=bounds.MAX_LOAD)]
RestSeconds = Annotated[int, Meta(ge=0, le=3600)]
SupersetGroup = Annotated[int, Meta(ge=0, le=bounds.MAX_SUPERSET_GROUP)]
SetNotes = Annotated[str, Meta(max_length=bounds.MAX_SET_NOTES)]
Notes = Annotated[str, Meta(max_length=bounds.MAX_WORKOUT_NOTES)]


def kilograms(pounds: float, given_kg: float | None, field: str = "weight") -> float:
    """`field` is what the two fields are called before their Kg and Lb."""
    converted = bounds.to_kilograms(pounds)
    if given_kg is not None and abs(given_kg - converted) > 0.05:
        raise Refusal("invalid", f"{field}Kg and {field}Lb differ. Send one of them.", f"{field}Lb")
    return converted


def check_date(field: str, day: date | None) -> None:
    if day and not ALL_DATES[0] < day < ALL_DATES[1]:
        raise Refusal("invalid", f"{field} must be from 1970 to 2199.", field)


class DateRange(Payload, kw_only=True):
    # Local dates, both included.
    first: date | None = msgspec.field(default=None, name="from")
    last: date | None = msgspec.field(default=None, name="to")

    def __post_init__(self) -> None:
        check_date("from", self.first)
        check_date("to", self.last)
        if self.first and self.last and self.last < self.first:
            raise Refusal("invalid", "to is before from.", "to")

    @property
    def dates(self) -> tuple[date, date]:
        """An end that was left out is open."""
        return self.first or ALL_DATES[0], self.last or ALL_DATES[1]


def with_changes(stored: S, request: Payload) -> S:
    """Takes over each field that both have, unless the request left it out."""
    given = msgspec.structs.asdict(request)
    changes = {name: given[name] for name in stored.__struct_fields__ if name in given}
    return msgspec.structs.replace(stored, **{k: v for k, v in changes.items() if v is not UNSET})
