"""Weights and distances, in the unit that their column, their row or the user names."""

import re
from decimal import ROUND_HALF_UP, Decimal

from handlers.imports.parsing.headers import plain
from handlers.imports.parsing.options import BadRow, WeightUnit, quoted
from handlers.imports.parsing.reading import Reading, bounded
from handlers.imports.parsing.table import Row
from handlers.training.bounds import KG_PER_LB, to_kilograms
from storage.errors import Refusal

_WEIGHT_UNITS: dict[str, WeightUnit] = {"kg": "kg", "kgs": "kg", "lb": "lb", "lbs": "lb"}
_MILE = Decimal("1609.344")
_METRES_IN = {
    "m": Decimal(1),
    "km": Decimal(1000),
    "mi": _MILE,
    "miles": _MILE,
    "yd": Decimal("0.9144"),
    "ft": Decimal("0.3048"),
}
_UNIT_IN_CELL = re.compile(r"(?<=\d)\s*(kgs?|lbs?|k?m|mi|miles|yd|ft)\.?$", re.IGNORECASE)


def weight(reading: Reading, row: Row) -> tuple[float | None, float | None, bool]:
    """In kg, in pounds if it was typed so, and whether it had a minus sign."""
    if not (found := _first_filled(reading, row, "Weight", "kg", "lb", "weight")):
        return None, None, False
    cell, value, written = found
    kg, lb = in_kg_and_lb(reading, abs(value), written or row["weight_unit"], cell)
    # Apps that convert write 35 lb as 15.87573 kg.
    return _to_hundredths(abs(value)) if lb is None else kg, lb, value < 0


def in_kg_and_lb(
    reading: Reading, typed: Decimal, unit: str, cell: str
) -> tuple[float | None, float | None]:
    """Converts as for a set that is logged live."""
    if _weight_unit(reading, unit) == "kg":
        return bounded(typed, "Weight", cell), None
    bounded(typed * Decimal(KG_PER_LB), "Weight", cell)
    pounds = abs(float(typed))
    return to_kilograms(pounds), pounds


def _weight_unit(reading: Reading, cell: str) -> WeightUnit:
    written = cell.strip()
    unit = _WEIGHT_UNITS.get(plain(written)) if written else reading.options.weight_unit
    if unit:
        return unit
    if written:
        raise BadRow(f"{quoted(written)} is not a unit of weight.")
    raise Refusal(
        "invalid", "The file gives a weight no unit. Set weightUnit to kg or lb.", "weightUnit"
    )


def distance_m(reading: Reading, row: Row) -> float | None:
    if not (found := _first_filled(reading, row, "Distance", "m", "km", "mi", "distance")):
        return None
    cell, value, written = found
    unit = written or plain(row["distance_unit"]) or reading.options.distance_unit
    if not unit:
        problem = "The file gives a distance no unit. Set distanceUnit to km or mi."
        raise Refusal("invalid", problem, "distanceUnit")
    if unit not in _METRES_IN:
        raise BadRow(f"{quoted(unit)} is not a unit of distance.")
    metres = value * _METRES_IN[unit]
    bounded(metres, "Distance", cell)
    return _to_hundredths(metres)


def _first_filled(
    reading: Reading, row: Row, what: str, *columns: str
) -> tuple[str, Decimal, str] | None:
    """The cell, its number, and the unit that the cell or its column names. The last names none."""
    for column in columns:
        if cell := row[column]:
            suffix = _UNIT_IN_CELL.search(cell[-20:].rstrip())
            number = cell.rstrip()[: -len(suffix[0])] if suffix else cell
            if value := reading.numbers.number(number, what):
                of_column = "" if column == columns[-1] else column
                return cell, value, suffix[1].lower() if suffix else of_column
    return None


def _to_hundredths(value: Decimal) -> float:
    return float(value.quantize(Decimal("0.01"), ROUND_HALF_UP))
