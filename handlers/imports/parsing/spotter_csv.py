"""Spotter's own CSV: its writer and its reader. What one release writes, every later one reads."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any, get_args
from zoneinfo import ZoneInfo

from handlers.core.fields import check_time_zone
from handlers.imports.parsing.options import BadRow, Options, quoted
from handlers.imports.parsing.reading import Reading
from handlers.imports.parsing.table import Row, Table
from handlers.imports.parsing.units import in_kg_and_lb
from handlers.training.bounds import MAX_SET_NOTES, MAX_WORKOUT_NOTES
from storage.errors import Refusal
from storage.imports.history import FileExercise, FileSet, FileWorkout
from storage.training.exercises import Equipment, Measure, Muscle
from storage.training.sets import SetKind
from storage.training.workouts import Category

_WORKOUT_TITLES = (
    "Workout", "Started At", "Finished At", "Time Zone", "Workout Name", "Category",
    "Training Load", "Perceived Exertion", "Workout Notes",
)  # fmt: skip
_SET_TITLES = (
    "Exercise", "Measure", "Equipment", "Muscles", "Personal", "Set Number", "Set Kind", "Weight",
    "Weight Unit", "Reps", "Distance (m)", "Seconds", "Calories", "RPE", "Superset", "Completed At",
    "Notes", "Reps In Reserve",
)  # fmt: skip

# The mark makes Excel read the file as UTF-8.
HEADER = "\ufeff" + ",".join(_WORKOUT_TITLES + _SET_TITLES) + "\r\n"

# A spreadsheet that splits at another separator starts cells inside ours, so those places are
# guarded too. So is an apostrophe, which makes every apostrophe in such a place a guard.
_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
_NEEDS_GUARD = re.compile(rf"^(?=\s)|{_CELL_START}(?=[ \"]*[-=+@'\uff1d\uff0b\uff0d\uff20])")
_GUARD = re.compile(f"{_CELL_START}'")


def guard(text: str | None) -> str:
    """Text that no spreadsheet runs as a formula."""
    return _NEEDS_GUARD.sub("'", text or "")


def unguard(cell: str) -> str:
    return _GUARD.sub("", cell)


def write_workout(number: int, workout: FileWorkout, exercises: Sequence[FileExercise]) -> str:
    """The rows of one workout. A file is HEADER and then these, with a new `number` for each."""
    zone = ZoneInfo(workout.tz)
    about = [
        number,
        _time(workout.started_at, zone),
        _time(workout.finished_at, zone),
        workout.tz,
        guard(workout.name),
        workout.category,
        workout.training_load,
        _number(workout.perceived_exertion),
    ]
    sets = [_set_cells(one, exercises[one.exercise], zone) for one in workout.sets]
    text = io.StringIO()
    writer = csv.writer(text)
    for position, cells in enumerate(sets or [[""] * len(_SET_TITLES)]):
        writer.writerow([*about, guard(None if position else workout.notes), *cells])
    return text.getvalue()


def _set_cells(one: FileSet, exercise: FileExercise, zone: ZoneInfo) -> list[Any]:
    weight, unit = (one.weight_kg, "kg") if one.weight_lb is None else (one.weight_lb, "lb")
    return [
        guard(exercise.name),
        exercise.measure,
        exercise.equipment,
        " ".join(exercise.muscles),
        "yes" if exercise.personal else "no",
        one.number,
        one.kind,
        _number(weight),
        "" if weight is None else unit,
        one.reps,
        *map(_number, (one.distance_m, one.duration_s, one.calories, one.rpe)),
        one.superset_group,
        _time(one.completed_at, zone),
        guard(one.notes),
        _number(one.rir),
    ]


def _time(at: datetime | None, zone: ZoneInfo) -> str:
    return at.astimezone(zone).isoformat() if at else ""


def _number(value: float | None) -> str:
    return "" if value is None else repr(abs(value)).removesuffix(".0")


class SpotterReading(Reading):
    def __init__(self, table: Table, options: Options) -> None:
        super().__init__(table, options)
        self._positions: dict[FileExercise, int] = {}

    def read_row(self, row: Row) -> None:
        zone = _zone(row["zone"].strip()) or self.zone
        key = self.dates.moment(row["start"], zone), row["workout"].strip()
        workout = self.workouts.get(key) or self._workout(key[0], zone, row)
        if any(row[column].strip() for column in ("exercise", "weight", "reps", "m", "seconds")):
            self.add_set(workout, self._set(row, zone))
        workout.notes = workout.notes or self.notes(
            unguard(row["workout_notes"]), MAX_WORKOUT_NOTES
        )
        self.workouts[key] = workout

    def _workout(self, started_at: datetime, zone: ZoneInfo, row: Row) -> FileWorkout:
        finished_at = self._moment(row["end"], zone)
        if finished_at and finished_at < started_at:
            raise BadRow("The workout ends before its start.")
        return FileWorkout(
            started_at,
            finished_at,
            zone.key,
            started_at.astimezone(zone).date(),
            _one_of(Category, row["category"], "Category"),
            [],
            self.name(unguard(row["name"])),
            training_load=self.whole(row["load"], "Training load"),
            perceived_exertion=self.amount(row["exertion"], "Perceived exertion"),
        )

    def _set(self, row: Row, zone: ZoneInfo) -> FileSet:
        typed = self.numbers.number(row["weight"], "Weight")
        kg = lb = None
        if typed is not None:
            kg, lb = in_kg_and_lb(self, typed, row["weight_unit"], row["weight"])
        return FileSet(
            kind=_one_of(SetKind, row["kind"], "Set kind"),
            number=self.whole(row["number"], "Set number") or 0,
            reps=self.whole(row["reps"], "Reps"),
            weight_kg=kg,
            weight_lb=lb,
            distance_m=self.amount(row["m"], "Distance"),
            duration_s=self.amount(row["seconds"], "Time"),
            calories=self.amount(row["calories"], "Calories"),
            rpe=self.amount(row["rpe"], "RPE"),
            rir=self.amount(row["rir"], "Reps in reserve"),
            notes=self.notes(unguard(row["notes"]), MAX_SET_NOTES),
            superset_group=self.whole(row["superset"], "Superset"),
            completed_at=self._moment(row["completed"], zone),
            exercise=self._exercise(row),
        )

    def _exercise(self, row: Row) -> int:
        if not row["exercise"].strip():
            raise BadRow("It names no exercise.")
        # Format 1 stored names that show nothing, and their sets are not to be lost.
        name = self.name(unguard(row["exercise"])) or "Unnamed exercise"
        muscles = dict.fromkeys(row["muscles"].lower().split())
        exercise = FileExercise(
            name,
            _one_of(Measure, row["measure"], "Measure"),
            _one_of(Equipment, row["equipment"] or "other", "Equipment"),
            tuple(_one_of(Muscle, muscle, "Muscle") for muscle in muscles),
            row["personal"].strip().lower() in ("yes", "true"),
        )
        if exercise not in self._positions:
            self._positions[exercise] = self.add_exercise(exercise)
        return self._positions[exercise]

    def _moment(self, cell: str, zone: ZoneInfo) -> datetime | None:
        return self.dates.moment(cell, zone) if cell.strip() else None


def _zone(name: str) -> ZoneInfo | None:
    try:
        check_time_zone(name or None)
    except Refusal:
        raise BadRow(f"{quoted(name)} is not a time zone.") from None
    return ZoneInfo(name) if name else None


def _one_of(literal: Any, cell: str, what: str) -> Any:
    """An empty cell is the first choice."""
    choices = get_args(literal)
    if (choice := cell.strip().lower() or choices[0]) not in choices:
        raise BadRow(f"{what} {quoted(cell)} is not one of: {', '.join(choices)}.")
    return choice
