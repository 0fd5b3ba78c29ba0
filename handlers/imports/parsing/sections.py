"""JEFIT's export: all of an account's tables in one file, each under a header of its own."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import zip_longest

from handlers.imports.parsing.headers import plain
from handlers.imports.parsing.table import SEPARATORS, Row, Table

# The table of exercise logs: our name for each column that is read, and JEFIT's.
_LOG_TITLES = {
    "id": "id",
    "start": "mydate",
    "session": "belongsession",
    "exercise": "ename",
    "exercise_id": "eid",
    "is_stock": "belongsys",
    "intervals": "intervallogs",
    "reps": "logs",
}
_NAME_TITLE = re.compile(r"(?<![^\W_])ename\b", re.IGNORECASE)


class Sections(Table):
    """As a table, it is the exercise logs. Tables are told apart by their titles."""

    @classmethod
    def of(cls, text: str) -> "Sections | None":
        if found := _NAME_TITLE.search(text):
            before = re.split(r"[\r\n]", text[max(0, found.start() - 1000) : found.start()])[-1]
            line = before + text[found.start() : found.end() + 1000].splitlines()[0]
            separator = max(SEPARATORS, key=line.count)
            if {"ename", "logs", "mydate"} <= set(map(plain, line.split(separator))):
                return cls(text, separator)
        return None

    def __init__(self, text: str, separator: str) -> None:
        self.text, self.separator, self.source = text, separator, "jefit"
        self._first_line, self._start, self._titles = 1, 0, list(_LOG_TITLES)
        self.columns = {name: at for at, name in enumerate(_LOG_TITLES)}

    def cells(
        self, progress: Callable[[float], None] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        for line, row, surplus in self.rows(progress):
            if "ename" in row and "logs" in row:
                yield line, [row[title] for title in _LOG_TITLES.values()] + surplus

    def rows(
        self, progress: Callable[[float], None] | None = None
    ) -> Iterator[tuple[int, Row, list[str]]]:
        """Of every table: the line, the cells by their titles, and those that have none."""
        titles: list[str] = []
        for line, cells in super().cells(progress):
            if "".join(cells).lstrip().startswith("###"):
                titles = []
            elif _is_header(cells):
                titles = [plain(cell) for cell in cells]
            elif titles:
                named = list(zip_longest(titles, cells, fillvalue=""))
                surplus = [cell for title, cell in named if not title and cell.strip()]
                yield line, defaultdict(str, named), surplus


def _is_header(cells: list[str]) -> bool:
    has_a_number = any(cell.lstrip()[:1].isdigit() for cell in cells)
    return not has_a_number and any(plain(cell) in ("id", "rowid") for cell in cells)
