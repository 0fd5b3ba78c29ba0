"""Dates and times, however a phone or a spreadsheet spelled them."""

import re
from collections import defaultdict
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import cache, cached_property, lru_cache

from babel.dates import get_day_names, get_month_names

from handlers.core.fields import CLOCK_SLACK, EARLIEST
from handlers.imports.parsing.headers import plain
from handlers.imports.parsing.numbers import tidy
from handlers.imports.parsing.options import BadRow, DateOrder, Options, quoted
from handlers.imports.parsing.table import Table
from storage.errors import Refusal

# Languages in which no month's name is another month's in one of the others.
LANGUAGES = "en en_GB de de_AT fr es pt it nl sv da nb pl ro hu tr ru uk el id"

_TIME = re.compile(
    r"(?:t|\b)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<offset>z|utc|gmt|[-+]\d\d(?::?\d\d){0,2})?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(
    r"(\d{4})[-./年] ?(\d\d?)[-./月] ?(\d\d?)[.日]?|(\d{4})(\d\d)(\d\d)", re.ASCII
)
_YEAR_LAST = re.compile(r"(\d\d?)[-./] ?(\d\d?)[-./] ?(\d{4}|\d\d)(?![\d-])", re.ASCII)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_SERIAL_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_FILLER = {"de", "of", "at", "a", "as", "um", "st", "nd", "rd", "th", "er", "\u0433", "\u0440"}
# A day without a time stays that day in every zone within twelve hours.
_NOON = time(12)


class Dates:
    def __init__(self, table: Table, options: Options) -> None:
        self._table = table
        self._given_order = options.date_order
        self.latest = datetime.now(UTC) + CLOCK_SLACK
        # Each row repeats its workout's times.
        self.moment = lru_cache(1024)(self._moment)

    def _moment(self, cell: str, zone: tzinfo) -> datetime:
        """In UTC. A time that the clocks showed twice is the first of the two."""
        try:
            written = self._read(tidy(cell))
            moment = written.replace(tzinfo=written.tzinfo or zone).astimezone(UTC)
        except (ValueError, OverflowError):
            raise BadRow(f"{quoted(cell)} is not a date.") from None
        if not EARLIEST <= moment <= self.latest:
            raise BadRow(f"{quoted(cell)} is before 1970 or in the future.")
        return moment

    def _read(self, text: str) -> datetime:
        if _SERIAL.fullmatch(text):
            # Spreadsheets count days, and show the count in a cell without a date format.
            seconds = round(float(text.replace(",", ".")) * 86400)
            if text.isdigit():
                seconds += _NOON.hour * 3600
            return (_SERIAL_ZERO + timedelta(seconds=seconds)).replace(tzinfo=None)
        clock = _TIME.search(text)
        year, month, day = self._day(text[: clock.start()].rstrip(", ") if clock else text)
        return datetime.combine(datetime(year, month, day, tzinfo=UTC), _time(clock))

    def _day(self, text: str) -> tuple[int, int, int]:
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in found.groups() if part)
            return year, month, day
        if found := _YEAR_LAST.fullmatch(text):
            day, month = int(found[1]), int(found[2])
            if day != month and self._order(text) == "mdy":
                day, month = month, day
            if month > 12 >= day and self._given_order:
                problem = f"{quoted(text)} is not in the order {self._given_order}."
                raise Refusal("invalid", f"{problem} Check dateOrder.", "dateOrder")
            return _year(found[3]), month, day
        return _day_with_month_name(text)

    def _order(self, text: str) -> DateOrder:
        if self._given_order:
            return self._given_order
        if len(self._orders_in_file) == 1:
            return next(iter(self._orders_in_file))
        problem = (
            "Some dates have the day first, and some the month. Correct the file, then set"
            if self._orders_in_file
            else f"{quoted(text)} may have the day or the month first. Set"
        )
        raise Refusal("invalid", f"{problem} dateOrder to dmy or mdy.", "dateOrder")

    @cached_property
    def _orders_in_file(self) -> set[DateOrder]:
        orders: set[DateOrder] = set()
        for cell in self._table.column_cells("start", "end"):
            if found := _YEAR_LAST.match(cell):
                if int(found[2]) <= 12 < int(found[1]) <= 31:
                    orders.add("dmy")
                elif int(found[1]) <= 12 < int(found[2]) <= 31:
                    orders.add("mdy")
        return orders


def _time(clock: re.Match[str] | None) -> time:
    if clock is None:
        return _NOON
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    offset = clock["offset"] or ""
    return time.fromisoformat(
        f"{hour:02}:{clock['minute']}:{clock['second'] or '00'}.{clock['fraction'] or 0}"
        + ("Z" if offset.isalpha() else offset)
    )


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) != 2 else year + (1900 if year >= 70 else 2000)


def _day_with_month_name(text: str) -> tuple[int, int, int]:
    first, second = re.findall(r"\d+", text)
    names = [plain(word) for word in re.findall(r"[^\W\d_]+", text)]
    names = [name for name in names if name not in _FILLER]
    # A weekday comes first, and in some languages looks like a month: "mar. 4 nov. 2025".
    if len(names) == 2 and names[0] in _weekdays():
        del names[0]
    [name] = names
    month = _months("en").get(name) or _months(LANGUAGES).get(name)
    if month is None:
        raise ValueError(name)
    day, year = (second, first) if len(first) == 4 else (first, second)
    return _year(year), month, int(day)


@cache
def _months(languages: str) -> dict[str, int]:
    """Whole and shortened names, without those that could mean two months, such as "jui"."""
    meanings = defaultdict(set)
    for language in languages.split():
        for names in (
            get_month_names("wide", "format", language),
            get_month_names("wide", "stand-alone", language),
            get_month_names("abbreviated", "format", language),
        ):
            for month, written in names.items():
                name = plain(written.rpartition(" ")[2])
                for form in (name, name[:3], name[:4]):
                    meanings[form].add(month)
    return {name: months.pop() for name, months in meanings.items() if len(months) == 1}


@cache
def _weekdays() -> set[str]:
    return {
        plain(name)
        for language in LANGUAGES.split()
        for names in (
            get_day_names("wide", locale=language),
            get_day_names("abbreviated", locale=language),
        )
        for name in names.values()
    }
