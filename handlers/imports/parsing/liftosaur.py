"""Liftosaur's rows: one for each set of the program, whether it was done or not."""

from handlers.imports.parsing.options import BadRow
from handlers.imports.parsing.other_apps import AppReading
from handlers.imports.parsing.table import Row


class LiftosaurReading(AppReading):
    def read_row(self, row: Row) -> None:
        reps, seconds = self.whole(row["reps"], "Reps"), self.amount(row["seconds"], "Time")
        if reps is None and not seconds:
            return
        if seconds and reps == 1:  # A hold.
            row["reps"] = ""
        if self.numbers.number(row["weight"], "Weight") is None:
            row["weight"], row["weight_unit"] = row["required_weight"], row["required_unit"]
        workout, new = self.read_set(row)
        if new and row["completed"].strip():
            try:
                new.completed_at = max(self.moment(row["completed"]), workout.started_at)
            except BadRow as problem:
                self.skip(f"The set is kept, but not its time. {problem}")
            else:
                workout.finished_at = max(new.completed_at, workout.finished_at or new.completed_at)
