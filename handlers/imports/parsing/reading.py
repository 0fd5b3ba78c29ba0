"""What reading any app's rows has in common: limits, text, and noting what was left out."""

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from handlers.core.fields import is_blank
from handlers.imports.parsing.dates import Dates
from handlers.imports.parsing.numbers import Numbers
from handlers.imports.parsing.options import BadRow, Options, Skipped, quoted
from handlers.imports.parsing.table import Row, Table
from handlers.training import bounds
from storage.errors import Refusal
from storage.imports.history import FileExercise, FileSet, FileWorkout

MAX_SKIPPED_LISTED = 1000
MAX_EXERCISES = 3000
MAX_NAME = 200
# As many as a file of the largest size holds, at a row each. Packed sets take far fewer bytes.
MAX_SETS = 1_000_000
_HIGHEST = {
    "Reps": bounds.MAX_REPS,
    "Weight": bounds.MAX_WEIGHT_KG,
    "Distance": bounds.MAX_DISTANCE_M,
    "Time": bounds.MAX_DURATION_S,
    "Calories": bounds.MAX_CALORIES,
    "RPE": bounds.MAX_EXERTION,
    "Reps in reserve": bounds.MAX_REPS_IN_RESERVE,
    "Superset": bounds.MAX_SUPERSET_GROUP,
    "Set number": bounds.MAX_SETS_PER_WORKOUT,
    "Training load": bounds.MAX_LOAD,
    "Perceived exertion": bounds.MAX_EXERTION,
}

_CONTROL = re.compile(r"[\x00-\x1f\x7f]+")


class Reading:
    """One pass over a table. A subclass turns each row into a part of a workout."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.options = options
        self.zone = ZoneInfo(options.tz or "UTC")
        self.numbers = Numbers(table, options)
        self.dates = Dates(table, options)
        self.workouts: dict[tuple[datetime, str], FileWorkout] = {}
        self.exercises: list[FileExercise] = []
        self.skipped: list[Skipped] = []
        self.skipped_count = 0
        self.line = 0
        self._set_count = 0

    def read(self, progress: Callable[[float], None] | None) -> None:
        for line, cells in self.table.cells(progress):
            self.line = line
            try:
                self.read_row(self.table.named(cells))
            except BadRow as problem:
                self.skip(str(problem))
            except Refusal as refusal:
                if refusal.error.message.startswith("Line "):
                    raise
                message = f"Line {self.line}: {refusal.error.message}"
                raise Refusal(refusal.code, message, refusal.error.field) from None
        self.finish()

    def read_row(self, row: Row) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """For what only shows once all rows are in."""

    def skip(self, reason: str) -> None:
        self.skipped_count += 1
        if len(self.skipped) < MAX_SKIPPED_LISTED:
            self.skipped.append(Skipped(self.line, reason))

    def add_exercise(self, exercise: FileExercise) -> int:
        if len(self.exercises) >= MAX_EXERCISES:
            raise Refusal("too_large", f"A file names {MAX_EXERCISES} exercises at most.", "file")
        self.exercises.append(exercise)
        return len(self.exercises) - 1

    def add_set(self, workout: FileWorkout, new: FileSet) -> None:
        last = workout.sets[-1].number if workout.sets else 0
        new.number = max(new.number, last + 1)
        if new.number > bounds.MAX_SETS_PER_WORKOUT:
            problem = f"A workout holds {bounds.MAX_SETS_PER_WORKOUT} sets at most."
            raise Refusal("too_large", problem, "file")
        self._set_count += 1
        if self._set_count > MAX_SETS:
            raise Refusal("too_large", f"A file holds {MAX_SETS} sets at most.", "file")
        workout.sets.append(new)

    def amount(self, cell: str, what: str) -> float | None:
        return bounded(self.numbers.number(cell, what), what, cell) if cell else None

    def whole(self, cell: str, what: str) -> int | None:
        value = self.amount(cell, what)
        if value is not None and not value.is_integer():
            raise BadRow(f"{what} {quoted(cell)} is not a whole number.")
        return None if value is None else int(value)

    def name(self, text: str) -> str | None:
        line = _CONTROL.sub(" ", text)
        return None if is_blank(line) else self._shortened(line, MAX_NAME, "name")

    def notes(self, text: str, most: int) -> str | None:
        return self._shortened(text, most, "note") or None

    def _shortened(self, text: str, most: int, what: str) -> str:
        if len(text) > most:
            self.skip(f"The row is kept, but only the first {most} characters of a {what}.")
        return text[:most]


def bounded(value: Decimal | None, what: str, cell: str) -> float | None:
    if value is not None and not 0 <= value <= _HIGHEST[what]:
        raise BadRow(f"{what} {quoted(cell)} is out of range.")
    return None if value is None else abs(float(value))
