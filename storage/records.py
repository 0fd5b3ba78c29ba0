"""Rows as typed records, which are also what goes on the wire."""

from enum import StrEnum
from functools import cache
from typing import Any, Self, TypeVar

import asyncpg
import msgspec

from storage.postgres import Connection


class Record(msgspec.Struct, rename="camel"):
    """Fields are snake_case in Python and SQL, and camelCase in JSON."""


class AnyCase(StrEnum):
    """An enum that is read in any letter case and written in lower case."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        return cls.__members__.get(str(value).upper())


R = TypeVar("R", bound=Record)


@cache
def _camel(column: str) -> str:
    first, *rest = column.split("_")
    return first + "".join(word.title() for word in rest)


def load(kind: type[R], row: asyncpg.Record) -> R:
    return msgspec.convert({_camel(column): value for column, value in row.items()}, kind)


async def fetch_all(db: Connection, kind: type[R], sql: str, *args: Any) -> list[R]:
    """Columns that `kind` lacks are ignored; json columns become its nested records."""
    return [load(kind, row) for row in await db.fetch(sql, *args)]


async def fetch_optional(db: Connection, kind: type[R], sql: str, *args: Any) -> R | None:
    row = await db.fetchrow(sql, *args)
    return None if row is None else load(kind, row)


async def fetch_one(db: Connection, kind: type[R], sql: str, *args: Any) -> R:
    [row] = await db.fetch(sql, *args)
    return load(kind, row)


def to_json(value: object) -> str:
    return msgspec.json.encode(value).decode()
