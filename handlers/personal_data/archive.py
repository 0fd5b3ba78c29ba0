"""Writes an export's ZIP file. Everything here blocks, so it is called in a thread."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import IO
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from asyncpg import Record as Row

from handlers.imports.importing import MAX_FILE_BYTES
from handlers.imports.parsing.spotter_csv import HEADER, write_workout
from storage.personal_data.reading import History
from storage.records import to_json


@cache
def camel(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


class Archive:
    """One file in it is open at a time, and starting the next ends it."""

    def __init__(self, file: IO[bytes], csv_stem: Callable[[UUID], str]) -> None:
        self._zip = ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3)
        self._csv_stem = csv_stem
        self._entry: IO[bytes] | None = None
        self._written = 0
        self._athlete: UUID | None = None
        self._part = self._workouts = 0

    def add_file(self, name: str, content: bytes) -> None:
        self._start(name)
        self._write(content)

    def start_table(self, table: str) -> None:
        self.add_file(f"{camel(table)}.json", b"[")

    def add_rows(self, rows: Iterable[Row]) -> None:
        lines = (to_json({camel(name): value for name, value in row.items()}) for row in rows)
        separator = "\n" if self._written == 1 else ",\n"
        self._write((separator + ",\n".join(lines)).encode())

    def end_table(self) -> None:
        self._write(b"\n]\n")

    def start_history(self, user_id: UUID) -> None:
        self._part = self._part + 1 if user_id == self._athlete else 1
        self._athlete = user_id
        suffix = f"-{self._part}" if self._part > 1 else ""
        self.add_file(f"{self._csv_stem(user_id)}{suffix}.csv", HEADER.encode())

    def add_workouts(self, histories: Iterable[str]) -> None:
        """A history goes on in another file before it outgrows what the importer takes."""
        for text in histories:
            history = msgspec.json.decode(text, type=History)
            self._workouts += 1
            rows = write_workout(self._workouts, history.workout, history.exercises).encode()
            if history.user_id != self._athlete or self._written + len(rows) > MAX_FILE_BYTES:
                self.start_history(history.user_id)
            self._write(rows)

    def close(self) -> None:
        self._end()
        self._zip.close()

    def abandon(self) -> None:
        """Or it would write to its closed file when it is collected."""
        with suppress(OSError, ValueError):
            self.close()

    def _start(self, name: str) -> None:
        self._end()
        self._entry, self._written = self._zip.open(name, "w", force_zip64=True), 0

    def _write(self, content: bytes) -> None:
        assert self._entry
        self._written += self._entry.write(content)

    def _end(self) -> None:
        if self._entry:
            self._entry.close()
