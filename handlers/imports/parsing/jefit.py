"""JEFIT's exercise logs, which pack their sets into one cell, and the tables that describe them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from handlers.imports.parsing.headers import plain
from handlers.imports.parsing.numbers import tidy
from handlers.imports.parsing.options import BadRow, Options, quoted
from handlers.imports.parsing.other_apps import AppReading
from handlers.imports.parsing.sections import Sections
from handlers.imports.parsing.table import Row, Table

_PAIR = re.compile(r"(-?\d{1,9}(?:\.\d{1,20})?) ?[x\xd7] ?(\d{1,9}(?:\.\d{1,20})?)", re.ASCII)
_KINDS = {"warmup": "warmup", "drop": "dropset", "dropset": "dropset", "failure": "failure"}
_DISTANCE_UNITS = {"cm": "km", "inches": "mi"}
# Cardio and holds are packed as five sets without weight: calories, distance, speed, laps, seconds.
_CARDIO_PARTS = 5
_MOST_LIKELY_REPS = 100

Cells = dict[str, str]


class JefitReading(AppReading):
    def __init__(self, table: Table, options: Options) -> None:
        super().__init__(table, options)
        self._units: Cells = {}
        self._sessions: dict[str, Row] = {}
        self._day_names: Cells = {}
        self._names: Cells = {}
        self._set_rows: defaultdict[str, list[Row]] = defaultdict(list)
        # These go by exercise and date.
        self._notes: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        self._cardio_lines: dict[tuple[str, str], int] = {}
        self._logged: set[tuple[str, str]] = set()
        assert isinstance(table, Sections)
        for line, row, _ in table.rows():
            self._look_at(line, row)

    def _look_at(self, line: int, row: Row) -> None:
        exercise = _exercise_key(row.get("belongsys", ""), row.get("eid", ""))
        if "mass" in row:
            distance_unit = _DISTANCE_UNITS.get(plain(row["length"]), "")
            self._units = {"weight_unit": row["mass"], "distance_unit": distance_unit}
        elif "starttime" in row:
            self._sessions[_whole(row["id"])] = row
        elif "dayindex" in row:
            self._day_names[_whole(row["id"])] = row["name"]
        elif "exerciselogid" in row:
            kept = {title: row[title] for title in ("setindex", "settype", "weightlbs", "reps")}
            self._set_rows[_whole(row["exerciselogid"])].append(defaultdict(str, kept))
        elif "mynote" in row:
            self._notes[exercise, tidy(row["mydate"])].append(row["mynote"])
        elif "lap" in row:
            self._cardio_lines[exercise, tidy(row["mydate"])] = line
        elif row.get("ename", "").strip():
            self._names[exercise] = row["ename"]

    def read_row(self, row: Row) -> None:
        exercise = _exercise_key(row["is_stock"], row["exercise_id"])
        that_day = exercise, tidy(row["start"])
        self._logged.add(that_day)
        # A log from a watch has no name, and the latest name holds for a renamed exercise.
        name = self._names.get(exercise, "") if _whole(row["exercise_id"]) else row["exercise"]
        about = self._units | self._session(row) | {"exercise": name}
        for one in list(self._sets(row, is_cardio=that_day in self._cardio_lines)):
            try:
                self.read_set(defaultdict(str, about | one))
            except BadRow as problem:
                self.skip(f"A set is left out. {problem}")
            else:
                for note in self._notes.pop(that_day, []):
                    self.add_note(note)

    def finish(self) -> None:
        super().finish()
        for that_day, line in self._cardio_lines.items():
            if that_day not in self._logged:
                self.line = line
                self.skip("This cardio log has no exercise log to name its exercise.")

    def _session(self, row: Row) -> Cells:
        """Logs outside any session make one workout of their day."""
        noon = self.moment(row["start"])
        session = self._sessions.get(_whole(row["session"]))
        start = int(_whole(session["starttime"]) or 0) if session else 0
        # Further from its day, the start is 0, or a spreadsheet has rounded it.
        if not session or abs(start - noon.timestamp()) > timedelta(days=2).total_seconds():
            return {"start": row["start"]}
        until_end = max(0, int(_whole(session["endtime"]) or 0) - start)
        return {
            "workout": _whole(session["id"]),
            "name": self._day_names.get(_whole(session["dayid"]), ""),
            "start": datetime.fromtimestamp(start, UTC).isoformat(),
            "length": f"{_whole(session['totaltime']) or until_end}s",
        }

    def _sets(self, row: Row, *, is_cardio: bool) -> Iterator[Cells]:
        details = self._set_rows.get(_whole(row["id"]), [])
        details.sort(key=lambda one: int(_whole(one["setindex"]) or 0))
        kinds = [_KINDS.get(plain(one["settype"]), "") for one in details]
        pairs = _unpack(row["reps"])
        if not pairs:
            for one, kind in zip(details, kinds, strict=True):
                if self.whole(one["reps"], "Reps"):
                    yield {"lb": one["weightlbs"], "reps": one["reps"], "kind": kind}
        elif _is_packed_as_cardio(pairs, is_cardio):
            for at in range(0, len(pairs), _CARDIO_PARTS):
                calories, distance, _, _, seconds = (n for _, n in pairs[at : at + _CARDIO_PARTS])
                if calories or distance or seconds:
                    values = {"calories": calories, "distance": distance, "seconds": seconds}
                    yield {name: _written(value) for name, value in values.items()}
        else:
            intervals = iter(row["intervals"].split(","))
            for at, (weight, reps) in enumerate(pairs):
                # Beside counted reps, the interval timer does not time the set.
                seconds = Decimal(_whole(next(intervals, "")) or 0) * (not reps)
                if reps or seconds:
                    values = {"weight": weight, "reps": Decimal(round(reps)), "seconds": seconds}
                    cells = {name: _written(value) for name, value in values.items()}
                    yield cells | {"kind": kinds[at] if len(kinds) == len(pairs) else ""}


def _unpack(cell: str) -> list[tuple[Decimal, Decimal]]:
    pairs = []
    for part in filter(None, map(tidy, cell.split(","))):
        if not (found := _PAIR.fullmatch(part)):
            raise BadRow(f"{quoted(cell)} is not a list of sets such as 60x10,60x8.")
        pairs.append((Decimal(found[1]), Decimal(found[2])))
    return pairs


def _is_packed_as_cardio(pairs: list[tuple[Decimal, Decimal]], is_cardio: bool) -> bool:
    """The file seldom says so. But five sets of push-ups have no fractions and few zeros."""
    if len(pairs) % _CARDIO_PARTS or any(weight for weight, _ in pairs):
        return False
    *others, last = (count for _, count in pairs[:_CARDIO_PARTS])
    has_fractions = any("." in str(count) for count in others)
    is_timed = (
        last > 0 and others[-1] == 0 and (others.count(Decimal(0)) > 2 or last > _MOST_LIKELY_REPS)
    )
    return is_cardio or has_fractions or is_timed


def _written(value: Decimal) -> str:
    """With four decimals, so that no mark can be taken to set off thousands."""
    return f"{value:.4f}"


def _exercise_key(is_stock: str, exercise_id: str) -> str:
    return f"{_whole(is_stock)} {_whole(exercise_id)}"


def _whole(cell: str) -> str:
    """The digits of an id or a count, whatever a spreadsheet made of it. Empty for 0."""
    text = tidy(cell)
    if re.fullmatch(r"\d([.,]\d+)?e\+?\d\d?", text, re.ASCII):
        text = f"{Decimal(text.replace(',', '.')):.0f}"
    return re.sub(r"[.,]\d\d?$|[^0-9]", "", text).lstrip("0")[:18]
