"""What the user says about a file, and what the parser says back."""

from typing import Annotated, Literal

from msgspec import Meta

from storage.records import Record

WeightUnit = Literal["kg", "lb"]
DateOrder = Literal["dmy", "mdy"]


class Options(Record):
    """Units and orders only settle what the file leaves open."""

    tz: str | None = None
    weight_unit: WeightUnit | None = None
    distance_unit: Literal["km", "mi"] | None = None
    date_order: DateOrder | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    encoding: Annotated[str, Meta(max_length=40)] | None = None
    dry_run: bool = False


class Skipped(Record):
    line: int
    reason: str


class BadRow(Exception):
    """One row cannot be read. It is reported, and the rest of the file goes on."""


def quoted(cell: str) -> str:
    """A cell, short enough for a message."""
    return f'"{cell[:40]}…"' if len(cell) > 40 else f'"{cell}"'
