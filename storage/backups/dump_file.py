"""Reads the data out of a plain-text dump. Its SQL is never run: it may be a newer server's."""

import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from storage.errors import StartupError

_NAME = rb'(?:"[^"]*")+|[^\s".,()]+'
_COPY = re.compile(rb"COPY public\.(%s) \((.*)\) FROM stdin;\n" % _NAME)
_SETVAL = re.compile(rb"SELECT pg_catalog\.setval\('public\.(.+)', (-?\d+), (true|false)\);\n")
_START_OF_ROWS = b" FROM stdin;\n"
_END_OF_ROWS = b"\\.\n"
_END_OF_DUMP = b"-- PostgreSQL database dump complete\n"


class Table(NamedTuple):
    name: str
    columns: list[str]
    # Lines in COPY's text format. They can be read only until the next item is asked for.
    rows: Iterator[bytes]

    def without(self, unwanted: list[str]) -> "Table":
        kept = [n for n, column in enumerate(self.columns) if column not in unwanted]
        split = (row.removesuffix(b"\n").split(b"\t") for row in self.rows)
        rows = (b"\t".join(values[n] for n in kept) + b"\n" for values in split)
        return Table(self.name, [self.columns[n] for n in kept], rows)


class Counter(NamedTuple):
    """Where a sequence stood."""

    name: str
    value: int
    was_used: bool


class Contents(NamedTuple):
    # Their checksums, by name.
    migrations: dict[str, str]
    # Of tables and sequences.
    names: list[str]


def read(file: Path) -> Iterator[Table | Counter]:
    lines = _lines(file)
    is_whole = False
    for line in lines:
        if line.endswith(_START_OF_ROWS):
            rows = iter(lines.__next__, _END_OF_ROWS)
            if copy := _COPY.fullmatch(line):
                columns = [_unquoted(column) for column in re.findall(_NAME, copy[2])]
                yield Table(_unquoted(copy[1]), columns, rows)
            for _ in rows:
                pass
        elif setval := _SETVAL.fullmatch(line):
            name = _unquoted(setval[1].replace(b"''", b"'"))
            yield Counter(name, int(setval[2]), setval[3] == b"true")
        is_whole = is_whole or line == _END_OF_DUMP
    if not is_whole:
        raise StartupError(f"{file} is cut short, or is not a plain-text dump.")


def contents(file: Path) -> Contents:
    """It reads the whole file, so a damaged one is found before any load."""
    applied, names = {}, []
    for item in read(file):
        names.append(item.name)
        if isinstance(item, Table) and item.name == "schema_migrations":
            for line in item.rows:
                row = dict(zip(item.columns, line.decode().split("\t"), strict=False))
                applied[row["name"]] = row.get("checksum", "")
    if not applied:
        raise StartupError(f"{file} is not a backup of Spotter.")
    return Contents(applied, names)


def _unquoted(name: bytes) -> str:
    return name.decode().removeprefix('"').removesuffix('"').replace('""', '"')


def _lines(file: Path) -> Iterator[bytes]:
    try:
        with file.open("rb") as raw:
            yield from gzip.open(raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw  # noqa: SIM115
    except (OSError, EOFError, zlib.error) as error:
        raise StartupError(f"{file} cannot be read: {error}") from error
