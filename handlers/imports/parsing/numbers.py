"""Numbers and lengths of time, however a phone or a spreadsheet spelled them."""

import re
import unicodedata
from decimal import Decimal
from functools import cached_property, lru_cache

from handlers.imports.parsing.options import BadRow, Options, quoted
from handlers.imports.parsing.table import Table
from storage.errors import Refusal

_NUMERIC_COLUMNS = (
    "weight", "kg", "lb", "distance", "m", "km", "mi", "reps", "seconds", "rpe", "hours",
)  # fmt: skip
_NOTHING = {"", "-", "\u2013", "\u2014", "na", "n/a", "null", "none", "nan"}
# Spreadsheets save true and false in their own language.
_TRUTHS = """
    true/false yes/no y/n t/f wahr/falsch vrai/faux verdadero/falso verdadeiro/falso vero/falso
    waar/onwaar sant/falskt sand/falsk sann/usann tosi/epätosi prawda/fałsz pravda/nepravda
    igaz/hamis doğru/yanliş истина/ложь
"""
_TRUE, _FALSE = zip(*(pair.split("/") for pair in _TRUTHS.split()), strict=True)
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?", re.ASCII)
_MINUS_IN_ACCOUNTS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
# 1,250 is either a little over one, or over a thousand.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)

# Arabic and Hindi digits, and the marks that set the direction of writing.
_ORDINARY = str.maketrans(
    {chr(zero + n): str(n) for zero in (0x660, 0x6F0, 0x966) for n in range(10)}
    | {"\u2212": "-", "\u066b": ".", "\u200e": "", "\u200f": "", "\u061c": ""}
)

_CLOCK = re.compile(r"(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?) ?([ap]m)?", re.ASCII)
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?,? ?")
# A workout that was left running for months: 1,204h 16min.
_GROUPED_HOURS = re.compile(r"^([1-9]\d?)[.,' \u2019](?=\d{3} ?[^\W\d])")
_SECONDS_IN = {
    unit: seconds
    for seconds, units in {
        86400: "d day days",
        3600: "h hr hrs hour hours std t u ч",
        60: "m min mins minute minutes м мин",
        1: "s sec secs second seconds sek seg \u0441 сек",
    }.items()
    for unit in units.split()
}


def tidy(cell: str) -> str:
    """With ordinary digits and spaces, in lower case."""
    if len(cell) > 100:
        return cell.strip()[:100].lower() + ("" if len(cell.strip()) <= 100 else "…")
    return " ".join(unicodedata.normalize("NFKC", cell).translate(_ORDINARY).lower().split())


def is_true(cell: str, what: str) -> bool:
    text = tidy(cell)
    if text in _TRUE or re.fullmatch(r"1([.,]0*)?(e\+?0+)?", text):
        return True
    if text in _FALSE or text in _NOTHING or re.fullmatch(r"0([.,]0*)?(e\+?0+)?", text):
        return False
    raise BadRow(f"{what} {quoted(cell)} is neither true nor false.")


class Numbers:
    def __init__(self, table: Table, options: Options) -> None:
        self._table = table
        self._given_mark = {"point": ".", "comma": ",", None: None}[options.decimal_mark]
        # A history repeats a few hundred values.
        self.number = lru_cache(4096)(self._number)
        self.seconds = lru_cache(4096)(self._seconds)

    def _number(self, cell: str, what: str) -> Decimal | None:
        text = _GROUPING_SPACE.sub("", tidy(cell))
        if text in _NOTHING:
            return None
        text = _MINUS_IN_ACCOUNTS.sub(r"-\1\2", text)
        if either := _EITHER.fullmatch(text):
            if not self._is_decimal_mark(either[1], cell):
                text = text.replace(either[1], "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if not _PLAIN.fullmatch(text):
            raise BadRow(f"{what} {quoted(cell)} is not a number.")
        return Decimal(text.replace(",", "."))

    def _seconds(self, cell: str, what: str) -> Decimal | None:
        text = tidy(cell)
        if clock := _CLOCK.fullmatch(text):
            # A spreadsheet takes 0:07:32 for a time of day, and may save it as 12:07:32 AM.
            hours = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
            return hours * 3600 + int(clock[2]) * 60 + Decimal(clock[3].replace(",", "."))
        if ":" in text:
            raise BadRow(f"{what} {quoted(cell)} must have hours, minutes and seconds: 0:07:30.")
        text = _GROUPED_HOURS.sub(r"\1", text)
        parts = _PART.findall(text)
        if parts and not _PART.sub("", text) and all(unit in _SECONDS_IN for _, unit in parts):
            return Decimal(sum(Decimal(n.replace(",", ".")) * _SECONDS_IN[u] for n, u in parts))
        return self.number(cell, what)

    def _is_decimal_mark(self, mark: str, cell: str) -> bool:
        if self._given_mark:
            return mark == self._given_mark
        if len(self._marks_in_file) == 1:
            return mark in self._marks_in_file
        # As every app writes it. A spreadsheet with decimal commas would not separate by commas.
        if mark == "." and self._table.separator == "," and not self._marks_in_file:
            return True
        raise Refusal(
            "invalid",
            f"The mark in {quoted(cell)} may set off decimals or thousands. "
            "Set decimalMark to point or comma.",
            "decimalMark",
        )

    @cached_property
    def _marks_in_file(self) -> set[str]:
        """The decimal marks of the numbers that can be read in only one way."""
        marks = set()
        for cell in set(self._table.column_cells(*_NUMERIC_COLUMNS)):
            text = _GROUPING_SPACE.sub("", tidy(cell))
            if _EITHER.fullmatch(text):
                continue
            if grouped := _GROUPED.fullmatch(text):
                marks.add("," if grouped[1] == "." else ".")
            elif _PLAIN.fullmatch(text):
                marks.update(set(text) & {".", ","})
        return marks
