"""Reads the data out of a plain-text dump. Its SQL is never run: it may be a newer server's."""

import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from storage.errors import StartupError

_COPY = re.compile(rb'COPY (\S+)\.("?)(\w+)\2 \((.*)\) FROM stdin;\n')
_SETVAL = re.compile(rb"SELECT pg_catalog\.setval\('public\.(\w+)', (\d+), (true|false)\);\n")
_END_OF_ROWS = b"\\.\n"
_END_OF_DUMP = b"-- PostgreSQL database dump complete\n"


class Table(NamedTuple):
    name: str
    columns: list[str]
    # Lines in COPY's text format. They can be read only until the next item is asked for.
    rows: Iterator[bytes]


class Counter(NamedTuple):
    """Where a sequence stood."""

    name: str
    value: int
    was_used: bool


def read(file: Path) -> Iterator[Table | Counter]:
    lines = _lines(file)
    is_whole = False
    for line in lines:
        if copy := _COPY.fullmatch(line):
            rows = iter(lines.__next__, _END_OF_ROWS)
            if copy[1] == b"public":
                columns = [column.strip('"') for column in copy[4].decode().split(", ")]
                yield Table(copy[3].decode(), columns, rows)
            for _ in rows:
                pass
        elif setval := _SETVAL.fullmatch(line):
            yield Counter(setval[1].decode(), int(setval[2]), setval[3] == b"true")
        is_whole = is_whole or line == _END_OF_DUMP
    if not is_whole:
        raise StartupError(f"{file} is cut short, or is not a plain-text dump.")


def applied_migrations(file: Path) -> dict[str, str]:
    """Names and checksums. It reads the whole file, so a damaged one is found before any load."""
    applied = {}
    for item in read(file):
        if isinstance(item, Table) and item.name == "schema_migrations":
            for line in item.rows:
                row = dict(zip(item.columns, line.decode().split("\t"), strict=False))
                applied[row["name"]] = row.get("checksum", "")
    if not applied:
        raise StartupError(f"{file} is not a backup of Spotter.")
    return applied


def _lines(file: Path) -> Iterator[bytes]:
    try:
        with file.open("rb") as raw:
            yield from gzip.open(raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw  # noqa: SIM115
    except (OSError, EOFError, zlib.error) as error:
        raise StartupError(f"{file} cannot be read: {error}") from error
