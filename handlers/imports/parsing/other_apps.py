"""Rows of one set each, as Strong, Hevy and FitNotes write them. Other apps' are made into such."""

from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from operator import itemgetter

from msgspec.structs import replace

from handlers.imports.parsing import units
from handlers.imports.parsing.headers import plain
from handlers.imports.parsing.muscles import muscles_in
from handlers.imports.parsing.numbers import is_true, tidy
from handlers.imports.parsing.options import BadRow, Options, quoted
from handlers.imports.parsing.reading import Reading, bounded
from handlers.imports.parsing.table import Row, Table
from handlers.training.bounds import MAX_SET_NOTES, MAX_WORKOUT_NOTES
from handlers.training.exercise_names import same_name
from handlers.training.exercise_terms import is_assisted
from storage.imports.history import FileExercise, FileSet, FileWorkout
from storage.training.exercises import Measure
from storage.training.sets import SetKind

_STRONG_KINDS: dict[str, SetKind] = {"w": "warmup", "d": "drop", "f": "failure"}
_KINDS: dict[str, SetKind] = {
    "": "normal",
    "normal": "normal",
    "warmup": "warmup",
    "dropset": "drop",
    "failure": "failure",
}
_SET_COLUMNS = (
    "exercise", "category", "kg", "lb", "weight", "weight_unit", "reps", "m", "km", "mi",
    "distance", "distance_unit", "seconds", "calories", "rpe", "superset",
)  # fmt: skip
_set_cells = itemgetter(*_SET_COLUMNS)


class AppReading(Reading):
    def __init__(self, table: Table, options: Options) -> None:
        super().__init__(table, options)
        self._positions: dict[str, int] = {}
        # People repeat their sets, so most rows have been read before.
        self._set = lru_cache(16_384)(self._read_set)
        self._exercise = lru_cache(4096)(self._find_exercise)
        # The workout and exercise of the previous row, and the note that it had or left waiting.
        self._block: tuple[FileWorkout, str] | None = None
        self._latest_at: dict[datetime, FileWorkout] = {}
        self._last_note = self._waiting_note = ""
        self._last_set: FileSet | None = None

    def read_row(self, row: Row) -> None:
        self.read_set(row)

    def moment(self, cell: str) -> datetime:
        """To the second, as a spreadsheet would keep it."""
        # These two write UTC, and a spreadsheet may have dropped the sign of that.
        zone = UTC if self.table.source in ("fitbod", "liftosaur") else self.zone
        return self.dates.moment(cell, zone).replace(microsecond=0)

    def read_set(self, row: Row) -> tuple[FileWorkout, FileSet | None]:
        started_at = self.moment(row["start"])
        kind = self._kind(row)
        new = replace(self._set(kind, _set_cells(row))) if kind else None
        workout = self._workout(started_at, row)
        exercise = same_name(row["exercise"])
        if not self._block or self._block[0] is not workout or self._block[1] != exercise:
            self._place_waiting_note()
            self._block, self._last_note, self._last_set = (workout, exercise), "", None
        note = self.text(row["notes"])
        # These repeat an exercise's note on each of its rows.
        if note and (note != self._last_note or self.table.source not in ("hevy", "liftosaur")):
            self._waiting_note = f"{self._waiting_note}\n{note}".strip()[: MAX_SET_NOTES + 1]
            self._last_note = note
        if new:
            self.add_set(workout, new)
            self._last_set = new
            self._place_waiting_note()
        return workout, new

    def add_note(self, cell: str) -> None:
        """To the set that was read last."""
        self._waiting_note = self.text(cell)
        self._place_waiting_note()

    def _place_waiting_note(self) -> None:
        """A row with only a note gives it to the exercise's next set, else to its last one."""
        if self._waiting_note and self._block:
            holder = self._last_set or self._block[0]
            holder.notes = self.notes(
                f"{holder.notes or ''}\n{self._waiting_note}".strip(),
                MAX_SET_NOTES if self._last_set else MAX_WORKOUT_NOTES,
            )
        self._waiting_note = ""

    def _kind(self, row: Row) -> SetKind | None:
        """None for a row that is not a set."""
        if "warmup" in self.table.columns:
            return "warmup" if is_true(row["warmup"], "Warm-up") else "normal"
        if self.table.source in ("hevy", "jefit"):
            if kind := _KINDS.get(plain(row["kind"])):
                return kind
            raise BadRow(f"{quoted(row['kind'])} is not a type of set.")
        order = plain(row["order"])
        if not order or order[0].isdigit():
            return "normal"
        if kind := _STRONG_KINDS.get(order):
            return kind
        # Rest timers and notes, in any language. What has reps is left out too, but not silently.
        if len(order) == 1 or self.amount(row["reps"], "Reps"):
            raise BadRow(f"Set order {quoted(row['order'])} is not a number, W, D or F.")
        return None

    def _read_set(self, kind: SetKind, cells: tuple[str, ...]) -> FileSet:
        row = defaultdict(str, zip(_SET_COLUMNS, cells, strict=True))
        kg, lb, is_negative = units.weight(self, row)
        distance = units.distance_m(self, row)
        cell = row["seconds"]
        duration = bounded(self.numbers.seconds(cell, "Time"), "Time", cell) or None
        reps = self.whole(row["reps"], "Reps")
        return FileSet(
            kind=kind,
            # The apps write 0 where nothing was entered.
            reps=None if reps == 0 and (distance or duration or not kg) else reps,
            weight_kg=kg,
            weight_lb=lb,
            distance_m=distance,
            duration_s=duration,
            calories=self.amount(row["calories"], "Calories") or None,
            rpe=self.amount(row["rpe"], "RPE") or None,
            superset_group=self.whole(row["superset"], "Superset"),
            # Last, so that a row that is skipped adds no exercise.
            exercise=self._exercise(row["exercise"], is_negative, row["category"]),
        )

    def _find_exercise(self, cell: str, is_negative: bool, category: str) -> int:
        name = " ".join(cell.split())
        # Where an app has no assisted exercises, people write the assistance with a minus.
        if name and is_negative and not is_assisted(name[-200:]):
            name = f"{name} (Assisted)"
        if not (kept := self.name(name)):
            raise BadRow("It names no exercise.")
        if same_name(kept) not in self._positions:
            measure: Measure = "assisted" if is_negative else "weight_reps"
            new = FileExercise(kept, measure, muscles=muscles_in(category))
            self._positions[same_name(kept)] = self.add_exercise(new)
        return self._positions[same_name(kept)]

    def _workout(self, started_at: datetime, row: Row) -> FileWorkout:
        """Two may start at once. A row that gives only the start belongs to the latest of them."""
        about = _about(row["workout"], row["name"], row["end"], row["length"])
        workout = (
            self.workouts.get((started_at, about)) if about else self._latest_at.get(started_at)
        )
        if workout is None:
            workout = self.workouts[started_at, about] = FileWorkout(
                started_at,
                self._finish(started_at, row),
                self.zone.key,
                started_at.astimezone(self.zone).date(),
                "strength",
                [],
                self.name(row["name"].strip()),
            )
        self._latest_at[started_at] = workout
        if workout.notes is None and row["workout_notes"]:
            workout.notes = self.notes(self.text(row["workout_notes"]), MAX_WORKOUT_NOTES)
        return workout

    def _finish(self, started_at: datetime, row: Row) -> datetime:
        try:
            if row["end"].strip():
                end = self.moment(row["end"])
                if end < started_at:  # The clocks may have gone back during the workout.
                    end = end.astimezone(self.zone).replace(fold=1).astimezone(UTC)
                seconds = (end - started_at).total_seconds()
            else:
                seconds = float(self.numbers.seconds(row["length"], "Duration") or 0)
            if not 0 <= seconds <= (self.dates.latest - started_at).total_seconds():
                raise BadRow("It ends before its start, or in the future.")
        except BadRow as problem:
            self.skip(f"The workout is kept, but not its length. {problem}")
            return started_at
        return started_at + timedelta(seconds=seconds)

    def text(self, cell: str) -> str:
        text = cell.strip().replace("\r\n", "\n").replace("\r", "\n")
        return text.replace("\\n", "\n") if self.table.source in ("strong", "hevy") else text

    def finish(self) -> None:
        self._place_waiting_note()
        seen: defaultdict[int, Counter[Measure]] = defaultdict(Counter)
        for workout in self.workouts.values():
            measures = [_measure(one) for one in workout.sets]
            for one, measure in zip(workout.sets, measures, strict=True):
                seen[one.exercise][measure] += 1
            if "distance" in measures:
                workout.category = "cardio" if set(measures) <= {"distance", "time"} else "hybrid"
        for position, counts in seen.items():
            if self.exercises[position].measure != "assisted":
                [(measure, _)] = counts.most_common(1)
                self.exercises[position] = replace(self.exercises[position], measure=measure)


@lru_cache(1024)
def _about(*cells: str) -> str:
    return "\n".join(plain(cell) or tidy(cell) for cell in cells).rstrip()


def _measure(one: FileSet) -> Measure:
    if one.distance_m:
        return "distance"
    if one.duration_s and not one.reps:
        return "time"
    return "weight_reps" if one.weight_kg else "bodyweight"
