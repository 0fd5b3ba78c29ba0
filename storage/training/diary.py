"""The tables of what users note by date beside their workouts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Generic, TypeVar
from uuid import UUID

from msgspec.structs import asdict

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class DiaryEntry(Record, kw_only=True):
    id: UUID
    # Where and on which day it happened. Later travel changes neither.
    tz: str
    local_date: date


E = TypeVar("E", bound=DiaryEntry)


@dataclass(frozen=True)
class DiaryTable(Generic[E]):
    """It has a column for each field of `entry`, and `user_id`."""

    name: str
    entry: type[E]
    time_column: str
    # Further columns, with the SQL that fills them.
    filled: Mapping[str, str] = field(default_factory=dict)

    def time_of(self, entry: E) -> datetime:
        at: datetime = getattr(entry, self.time_column)
        return at

    async def insert(self, db: Connection, entry: E) -> bool:
        """False if the id is taken."""
        columns, values, arguments = self._row(entry)
        sql = f"INSERT INTO {self.name} ({columns}) VALUES ({values}) ON CONFLICT DO NOTHING"
        return await db.execute(sql, *arguments) == "INSERT 0 1"

    async def update(self, db: Connection, entry: E) -> None:
        columns, values, arguments = self._row(entry)
        sql = f"UPDATE {self.name} SET ({columns}) = ({values}) WHERE id = $1"
        await db.execute(sql, *arguments)

    def _row(self, entry: E) -> tuple[str, str, list[object]]:
        given = {"id": entry.id} | asdict(entry)
        places = {column: f"${place}" for place, column in enumerate(given, 1)}
        row = {"user_id": "caller()", **self.filled, **places}
        return ", ".join(row), ", ".join(row.values()), list(given.values())

    async def delete(self, db: Connection, entry_id: UUID) -> None:
        await db.execute(f"DELETE FROM {self.name} WHERE id = $1", entry_id)

    async def find(self, db: Connection, entry_id: UUID) -> E | None:
        sql = f"SELECT * FROM {self.name} WHERE id = $1"
        return await fetch_optional(db, self.entry, sql, entry_id)

    async def find_own(self, db: Connection, entry_id: UUID) -> E | None:
        sql = f"SELECT * FROM {self.name} WHERE id = $1 AND user_id = caller()"
        return await fetch_optional(db, self.entry, sql, entry_id)

    async def count_on(self, db: Connection, day: date) -> int:
        sql = f"SELECT count(*) FROM {self.name} WHERE user_id = caller() AND local_date = $1"
        return int(await db.fetchval(sql, day))

    async def newest(
        self,
        db: Connection,
        user_id: UUID,
        dates: tuple[date, date],
        before: tuple[datetime, UUID] | None,
        limit: int,
        kind: str | None,
    ) -> list[E]:
        """Those that the caller may see."""
        sql = f"""
            SELECT * FROM {self.name}
            WHERE user_id = $1 AND local_date BETWEEN $2 AND $3
                AND ({self.time_column}, id) < (coalesce($4::timestamptz, 'infinity'), $5)
                AND {"kind = $7" if kind else "$7::text IS NULL"}
            ORDER BY {self.time_column} DESC, id DESC LIMIT $6
        """
        position = before or (None, None)
        return await fetch_all(db, self.entry, sql, user_id, *dates, *position, limit, kind)
