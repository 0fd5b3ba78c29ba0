"""From text to rows of named cells."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain, islice

from handlers.imports.parsing.headers import Header, plain, recognise, unnumbered
from handlers.imports.parsing.options import BadRow
from storage.errors import Refusal

MAX_LINES_BEFORE_HEADER = 100
MAX_LINE_LENGTH = 100_000
SEPARATORS = ",;\t|"

_LINE = re.compile(r"[^\r\n]*+(?:\r\n|\r|\n)|[^\r\n]++")
_NUMBER_OR_NOTHING = re.compile(r"[-+\d.,\s]*")
_AFTER_THOUSANDS = re.compile(r"\d{3}\s?[^\W\d]{1,5}\.?(\s\d\d?\s?[^\W\d]+\.?)*")
# Follows the last line. It comes back as a row of its own, unless a quote is still open.
_END = "\x00"

# A column that the file lacks reads as "".
Row = defaultdict[str, str]


class Table:
    """Rows are read from the text each time, so that they are never all in memory."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._find_header()

    def _find_header(self) -> None:
        lines = (
            (number, line)
            for number, line in enumerate(_LINE.finditer(self.text), 1)
            if line[0].strip(SEPARATORS + ' "\r\n')
        )
        first = list(islice(lines, MAX_LINES_BEFORE_HEADER + 1))
        if not first:
            raise Refusal("invalid", "The file is empty.", "file")
        for number, line in first:
            for self.separator in SEPARATORS:
                self._first_line, self._start = number + 1, line.end()
                if header := self._header_in(line[0]):
                    self.source, self.columns = header
                    return
        apps = "Strong, Hevy, FitNotes, Fitbod, Liftosaur, StrongLifts, JEFIT or Spotter"
        raise Refusal("invalid", f"Found no header of a CSV export of {apps}.", "file")

    def _header_in(self, line: str) -> Header | None:
        if len(line) > 20_000 or self.separator not in line:
            return None
        self._titles = next(self._reader(iter([line])))
        following = _LINE.finditer(self.text, self._start, self._start + 20_000)
        rows = (cells for cells in self._reader(found[0] for found in following) if any(cells))
        return recognise(self._titles, list(islice(rows, 5)))

    def _reader(self, lines: Iterator[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True)

    def cells(
        self, progress: Callable[[float], None] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        """Each row that is not blank, with the line on which it starts."""
        line = upcoming = self._first_line

        def lines() -> Iterator[str]:
            nonlocal upcoming
            for found in _LINE.finditer(self.text, self._start):
                if found.end() - found.start() > MAX_LINE_LENGTH:
                    raise _unreadable(upcoming, f"is over {MAX_LINE_LENGTH} characters long")
                upcoming += 1
                if progress and upcoming % 2000 == 0:
                    progress(found.end() / len(self.text))
                yield found[0]

        try:
            for cells in self._reader(chain(lines(), [_END])):
                if cells == [_END]:
                    return
                if cells and _END in cells[-1]:
                    break
                if "".join(cells).strip() and cells != self._titles:
                    yield line, cells
                line = upcoming
        except csv.Error:
            pass  # A cell outgrew the csv module's limit, which only an open quote can cause.
        raise _unreadable(line, "opens a quote that is never closed")

    def named(self, cells: list[str]) -> Row:
        """Raises BadRow if the cells cannot be matched to the columns."""
        if self.source == "fitnotes":
            cells = self._join_exercise(cells)
        elif self.source == "strong":
            cells = self._join_length(cells)
        if not self._fits(cells):
            raise BadRow(f"It has {len(cells)} cells, and the header has {self._width}.")
        # Some programs leave out empty cells at the end, but a row without reps was cut off.
        if len(cells) <= self._first_reps:
            raise BadRow(f"It has only {len(cells)} of the header's {self._width} cells.")
        count = len(cells)
        return defaultdict(
            str, {name: cells[at] for name, at in self.columns.items() if at < count}
        )

    def column_cells(self, *names: str) -> Iterator[str]:
        """For questions that only the whole file can answer."""
        wanted = [name for name in self.columns if unnumbered(name) in names]
        for _, cells in self.cells():
            try:
                row = self.named(cells)
            except BadRow:
                continue
            yield from (cell for name in wanted if (cell := row[name].strip()))

    def _fits(self, cells: list[str]) -> bool:
        if len(cells) <= self._width:
            return True
        is_padding = not "".join(cells[self._width :]).strip()
        return is_padding and (len(cells) <= len(self._titles) or len(cells) <= self._narrowest)

    def _join_exercise(self, cells: list[str]) -> list[str]:
        """FitNotes does not quote commas in names, so such a name spills into the next cells."""
        at, category = self.columns["exercise"], self.columns["category"]
        if len(cells) <= self._width or category != at + 1:
            return cells
        # The category is the last text before the weight.
        end = category
        while end + 1 < len(cells) and not _NUMBER_OR_NOTHING.fullmatch(cells[end + 1]):
            end += 1
        if not 0 < end - category <= len(cells) - self._width:
            return cells
        return [*cells[:at], ", ".join(cell.strip() for cell in cells[at:end]), *cells[end:]]

    def _join_length(self, cells: list[str]) -> list[str]:
        """Nor does Strong quote the comma in a duration such as 1,204h 16min."""
        at = self.columns.get("length")
        if at is None or len(cells) <= self._width:
            return cells
        thousands, rest = cells[at].strip(), cells[at + 1].strip()
        if not thousands.isdigit() or not _AFTER_THOUSANDS.fullmatch(rest):
            return cells
        return [*cells[:at], f"{thousands},{rest}", *cells[at + 2 :]]

    @cached_property
    def _first_reps(self) -> int:
        return min(at for name, at in self.columns.items() if unnumbered(name) == "reps")

    @cached_property
    def _width(self) -> int:
        """Without the empty columns that a spreadsheet adds."""
        return max(at for at, title in enumerate(self._titles) if plain(title)) + 1

    @cached_property
    def _narrowest(self) -> int:
        return min(len(cells) for _, cells in self.cells())


def _unreadable(line: int, problem: str) -> Refusal:
    return Refusal("invalid", f"Line {line} {problem}.", "file")
