"""StrongLifts' rows: one for each exercise, or in older files one for each workout."""

from collections import defaultdict
from datetime import datetime, timedelta

from handlers.imports.parsing.headers import plain
from handlers.imports.parsing.options import BadRow, Options
from handlers.imports.parsing.other_apps import AppReading
from handlers.imports.parsing.table import Row, Table

# Older files do not say that a count is in seconds, and had no other timed exercise.
_TIMED = {"plank", "planks"}


class StrongLiftsReading(AppReading):
    def __init__(self, table: Table, options: Options) -> None:
        super().__init__(table, options)
        # Each count's column, with the number of the columns that hold its exercise and weight.
        counts = [name.split() for name in table.columns if name.startswith("reps ")]
        counts.sort(key=lambda parts: [int(number) for number in parts[1:]])
        self._counts = [(" ".join(parts), parts[1]) for parts in counts]

    def read_row(self, row: Row) -> None:
        started_at = self.dates.moment(row["start"], self.zone, row["start_clock"])
        about = {name: row[name] for name in ("workout", "name", "workout_notes")}
        about |= {"start": started_at.isoformat(), "length": self._length(started_at, row)}
        # An exercise's row usually repeats the workout's note.
        own_note = row["workout_notes"].strip()
        for column, number in self._counts:
            exercise = row[f"exercise {number}"] or row["exercise"]
            is_timed = bool(plain(row["timed"])) or plain(exercise) in _TIMED
            one = defaultdict(str, about, exercise=exercise)
            one.update(kg=row[f"kg {number}"], lb=row[f"lb {number}"])
            one["seconds" if is_timed else "reps"] = row[column]
            try:
                # A set that was left out has the count 0.
                if self.numbers.seconds(row[column], "Time" if is_timed else "Reps"):
                    workout, _ = self.read_set(one)
                    if own_note and self.text(own_note) != workout.notes:
                        self.add_note(own_note)
                    own_note = ""
            except BadRow as problem:
                self.skip(f"Set {column.split()[-1]} is left out. {problem}")

    def _length(self, started_at: datetime, row: Row) -> str:
        """By the clock where it can be, since the hours leave out pauses."""
        try:
            if row["start_clock"].strip() and row["end_clock"].strip():
                end = self.dates.moment(row["start"], self.zone, row["end_clock"])
                return f"{(end - started_at) % timedelta(days=1) // timedelta(seconds=1)}s"
            return f"{(self.amount(row['hours'], 'Time') or 0) * 3600:.0f}s"
        except BadRow as problem:
            self.skip(f"The workout is kept, but not its length. {problem}")
            return ""
