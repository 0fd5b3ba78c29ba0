"""Reads a whole file."""

import unicodedata
from collections.abc import Callable

from msgspec import Struct

from handlers.imports.parsing.encodings import decode
from handlers.imports.parsing.jefit import JefitReading
from handlers.imports.parsing.liftosaur import LiftosaurReading
from handlers.imports.parsing.options import Options, Skipped
from handlers.imports.parsing.other_apps import AppReading
from handlers.imports.parsing.reading import Reading
from handlers.imports.parsing.sections import Sections
from handlers.imports.parsing.spotter_csv import SpotterReading
from handlers.imports.parsing.stronglifts import StrongLiftsReading
from handlers.imports.parsing.table import Table
from storage.errors import Refusal
from storage.imports.history import FileExercise, FileWorkout, Source

_READINGS: dict[Source, type[Reading]] = {
    "jefit": JefitReading,
    "liftosaur": LiftosaurReading,
    "spotter": SpotterReading,
    "stronglifts": StrongLiftsReading,
}


class Contents(Struct):
    """All that was learned of a file, apart from its workouts."""

    source: Source
    encoding: str
    exercises: list[FileExercise]
    skipped: list[Skipped]
    skipped_count: int


def parse(
    data: bytes, options: Options, progress: Callable[[float], None] | None = None
) -> tuple[Contents, list[FileWorkout]]:
    """The workouts come oldest first. Whatever is wrong with a whole file is a Refusal."""
    text, encoding = decode(data, options.encoding)
    table = Sections.of(text) or Table(text)
    if table.source != "spotter":  # A Mac may have saved letters and their accents apart.
        composed = unicodedata.normalize("NFC", text)
        table = table if composed == text else Sections.of(composed) or Table(composed)
    reading = _READINGS.get(table.source, AppReading)(table, options)
    reading.read(progress)
    if reading.skipped and not reading.workouts:
        first = reading.skipped[0]
        raise Refusal("invalid", f"No row can be read. Line {first.line}: {first.reason}", "file")
    contents = Contents(
        table.source, encoding, reading.exercises, reading.skipped, reading.skipped_count
    )
    return contents, sorted(reading.workouts.values(), key=lambda workout: workout.started_at)
