"""Reads a whole file."""

from collections.abc import Callable

from msgspec import Struct

from handlers.imports.parsing.encodings import decode
from handlers.imports.parsing.options import Options, Skipped
from handlers.imports.parsing.other_apps import AppReading
from handlers.imports.parsing.spotter_csv import SpotterReading
from handlers.imports.parsing.table import Table
from storage.errors import Refusal
from storage.imports.history import FileExercise, FileWorkout, Source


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
    table = Table(text)
    reading = (SpotterReading if table.source == "spotter" else AppReading)(table, options)
    reading.read(progress)
    if reading.skipped and not reading.workouts:
        first = reading.skipped[0]
        raise Refusal("invalid", f"No row can be read. Line {first.line}: {first.reason}", "file")
    contents = Contents(
        table.source, encoding, reading.exercises, reading.skipped, reading.skipped_count
    )
    return contents, sorted(reading.workouts.values(), key=lambda workout: workout.started_at)
