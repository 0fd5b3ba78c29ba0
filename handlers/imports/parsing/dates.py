"""Dates and times, however a phone or a spreadsheet spelled them."""

import re
import unicodedata
from collections import defaultdict
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import cache, cached_property, lru_cache

from babel.dates import get_day_names, get_month_names

from handlers.core.fields import CLOCK_SLACK, EARLIEST
from handlers.imports.parsing.numbers import tidy
from handlers.imports.parsing.options import BadRow, DateOrder, Options, quoted
from handlers.imports.parsing.table import Table
from storage.errors import Refusal

# Languages in which no month's name is another month's in one of the others.
LANGUAGES = "en en_GB de de_AT fr es pt it nl sv da nb pl ro hu tr ru uk el id ca ar hi"

# Chinese, Japanese and Korean put these before the time, and Arabic puts them after it.
_HALVES = {
    word: half
    for half, words in {
        "am": "am 上午 凌晨 清晨 早上 午前 오전 ص",
        "pm": "pm 下午 中午 傍晚 晚上 午後 오후 م",
    }.items()
    for word in words.split()
}
_HALF = rf"(?P<half>{'|'.join(_HALVES)})"
_CLOCK = r"(?P<clock>\d\d?:\d\d(?::\d\d)?)"
_HALVES_ELSEWHERE = re.compile(f"{_HALF} ?{_CLOCK}$"), re.compile(f"{_CLOCK} ?{_HALF}$")
_TIME = re.compile(
    r"(?:t|\b)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<offset>z|utc|gmt|[-+]\d\d(?::?\d\d){0,2})?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(
    r"(\d{4})[-./年년] ?(\d\d?)[-./月월] ?(\d\d?)[.日일]?|(\d{4})(\d\d)(\d\d)", re.ASCII
)
_YEAR_LAST = re.compile(r"(\d\d?)[-./] ?(\d\d?)[-./] ?(\d{4}|\d\d)(?![\d-])", re.ASCII)
_NUMBERED_MONTH = re.compile(r"(\d\d?) (\d\d?)[月월] (\d{4})", re.ASCII)
# As browsers write a date for hevy.com. No language that does so has the month first.
_DAY_FIRST = re.compile(r"\d\d\.\d\d\.\d{4},|\d\d/\d\d/\d{4}\u060c")
# Not \w, which leaves out Hindi's vowels, the only difference between January and June.
_WORD = re.compile(r"(?:[^\W\d_]|[\u0900-\u0963])+")
_ACCENTS = re.compile(r"[\u0300-\u036f\u064b-\u0655\u093c]")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_SERIAL_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_FILLER = {
    "d",
    "de",
    "del",
    "of",
    "at",
    "a",
    "as",
    "um",
    "st",
    "nd",
    "rd",
    "th",
    "er",
    "\u0433",
    "\u0440",
}
# A day without a time stays that day in every zone within twelve hours.
_NOON = time(12)


class Dates:
    """Not dateparser or dateutil, which fail on many of these forms: docs/import.md counts."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table = table
        self._given_order = options.date_order
        self.latest = datetime.now(UTC) + CLOCK_SLACK
        # Each row repeats its workout's times.
        self.moment = lru_cache(1024)(self._moment)

    def _moment(self, cell: str, zone: tzinfo, clock: str = "") -> datetime:
        """In UTC. A time that the clocks showed twice is the first of the two.

        `clock` is the time of day, where that has a cell of its own.
        """
        try:
            written = self._read(_with_half_last(tidy(cell)))
            if clock.strip():
                written = datetime.combine(written, _time_alone(clock))
            moment = written.replace(tzinfo=written.tzinfo or zone).astimezone(UTC)
        except (ValueError, OverflowError):
            raise BadRow(f"{quoted(cell)} is not a date.") from None
        if not EARLIEST <= moment <= self.latest:
            raise BadRow(f"{quoted(cell)} is before 1970 or in the future.")
        return moment

    def _read(self, text: str) -> datetime:
        if _SERIAL.fullmatch(text):
            # Spreadsheets count days, and show the count in a cell without a date format.
            seconds = _serial_seconds(text)
            if text.isdigit():
                seconds += _NOON.hour * 3600
            return (_SERIAL_ZERO + timedelta(seconds=seconds)).replace(tzinfo=None)
        clock = _TIME.search(text)
        written = text[: clock.start()].rstrip(",\u060c ") if clock else text
        is_day_first = self._table.source == "hevy" and bool(_DAY_FIRST.match(text))
        year, month, day = self._day(written, is_day_first)
        return datetime.combine(datetime(year, month, day, tzinfo=UTC), _time(clock))

    def _day(self, text: str, is_day_first: bool) -> tuple[int, int, int]:
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in found.groups() if part)
            return year, month, day
        if found := _NUMBERED_MONTH.fullmatch(text):
            return int(found[3]), int(found[2]), int(found[1])
        if found := _YEAR_LAST.fullmatch(text):
            day, month = int(found[1]), int(found[2])
            if day != month and not is_day_first and self._order(text) == "mdy":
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
        for cell in set(self._table.column_cells("start", "end")):
            if found := _YEAR_LAST.match(tidy(cell)):
                if int(found[2]) <= 12 < int(found[1]) <= 31:
                    orders.add("dmy")
                elif int(found[1]) <= 12 < int(found[2]) <= 31:
                    orders.add("mdy")
        return orders


def _with_half_last(text: str) -> str:
    for form in _HALVES_ELSEWHERE:
        if found := form.search(text):
            return f"{text[: found.start()]} {found['clock']} {_HALVES[found['half']]}".lstrip()
    return text


def _time_alone(cell: str) -> time:
    text = _with_half_last(tidy(cell))
    if re.fullmatch(r"0([.,]\d+)?", text, re.ASCII):  # A spreadsheet's fraction of a day.
        return (_SERIAL_ZERO + timedelta(seconds=_serial_seconds(text))).time()
    try:
        if clock := _TIME.search(text):
            return _time(clock)
    except ValueError:
        pass
    raise BadRow(f"{quoted(cell)} is not a time of day.")


def _serial_seconds(text: str) -> int:
    return round(float(text.replace(",", ".")) * 86400)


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
    names = [name for name in _words(text) if name not in _FILLER]
    # A weekday comes first, and in some languages looks like a month: "mar. 4 nov. 2025".
    if len(names) == 2 and names[0] in _weekdays():
        del names[0]
    [name] = names
    month = _months("en").get(name) or _months(LANGUAGES).get(name)
    if month is None:
        raise ValueError(name)
    day, year = (second, first) if len(first) == 4 else (first, second)
    return _year(year), month, int(day)


def _words(text: str) -> list[str]:
    return _WORD.findall(_ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())))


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
                name = _words(written)[-1]
                for form in (name, name[:3], name[:4], name[:5]):
                    meanings[form].add(month)
    return {name: months.pop() for name, months in meanings.items() if len(months) == 1}


@cache
def _weekdays() -> set[str]:
    return {
        "".join(_words(name))
        for language in LANGUAGES.split()
        for names in (
            get_day_names("wide", locale=language),
            get_day_names("abbreviated", locale=language),
        )
        for name in names.values()
    }
