"""Which app wrote a header, and what each of its columns holds."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from storage.errors import Refusal
from storage.imports.history import Source

_SPELLINGS = {
    "start": "date|datum|start_time|started at",
    "end": "end_time|finished at",
    "workout": "workout",
    "name": "workout name|nom de l'entraînement|title",
    "length": "duration|dauer|durée|workout duration|duration (sec)",
    "workout_notes": "workout notes|workout-notizen|notes d'entraînement|description",
    "exercise": "exercise|exercise name|name der übung|nom de l'exercice|exercise_title",
    "order": "set order|reihenfolge festlegen|ordre de la série",
    "kind": "set_type|set kind",
    "weight": "weight|gewicht|poids",
    "weight_unit": "weight unit",
    "kg": "kg|kgs|weight (kg)|weight (kgs)",
    "lb": "lb|lbs|weight (lb)|weight (lbs)",
    "reps": "reps|wiederh.|réps",
    "distance": "distance|entfernung",
    "distance_unit": "distance unit",
    "m": "distance (m)|distance (meters)|distance (metres)",
    "km": "km|distance_km",
    "mi": "mi|miles|distance (mi)|distance_miles",
    "seconds": "seconds|sekunden|secondes|duration_seconds|time",
    "notes": "notes|notizen|exercise_notes|comment",
    "rpe": "rpe",
    "superset": "superset_id|superset",
    "category": "category",
    "zone": "time zone",
    "load": "training load",
    "exertion": "perceived exertion",
    "measure": "measure",
    "equipment": "equipment",
    "muscles": "muscles",
    "personal": "personal",
    "number": "set number",
    "calories": "calories",
    "completed": "completed at",
    "rir": "reps in reserve",
}
# What tells the apps apart, beside the columns that all of them have.
_SIGNS: dict[Source, str] = {
    "spotter": "measure",
    "hevy": "kind",
    "strong": "order",
    "fitnotes": "category",
}
# These apps give some of the titles above another meaning. Each is known by its first title.
_OWN_SPELLINGS: dict[Source, dict[str, str]] = {
    "fitbod": {
        "warmup": "isWarmup",
        **{name: _SPELLINGS[name] for name in ("start", "exercise", "reps", "weight", "kg", "lb")},
        "seconds": "duration (s)",
        "m": "distance (m)",
        "notes": "note",
    },
    "liftosaur": {
        "warmup": "is warmup set?",
        "start": "workout datetime",
        "name": "day name",
        "exercise": "exercise",
        "reps": "completed reps",
        "rpe": "rpe|completed rpe",
        "weight": "weight value|completed weight value",
        "weight_unit": "weight unit|completed weight unit",
        "required_weight": "required weight value",
        "required_unit": "required weight unit",
        "seconds": "completed set time seconds",
        "completed": "completed reps time",
        "category": "target muscles",
        "notes": "notes",
    },
}
_STRONGLIFTS_SPELLINGS = {
    "start": "date|date (yyyy/mm/dd)",
    "workout": "workout",
    "name": "workout name",
    "exercise": "exercise",
    "timed": "sets time|sets x time",
    "hours": "duration (hours)",
    "start_clock": "start time (h:mm)",
    "end_clock": "end time (h:mm)",
    "workout_notes": "note|notes",
}
_NEEDED = {
    "date": {"start"},
    "exercise": {"exercise"},
    "weight": {"weight", "kg", "lb"},
    "reps": {"reps"},
}


class Header(NamedTuple):
    source: Source
    # The position of each column that we know. Those that a row has many of are numbered: "kg 2".
    columns: dict[str, int]


@lru_cache(1024)
def plain(text: str) -> str:
    """Only the letters and digits, without case and accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold()))


def _by_title(spellings: dict[str, str]) -> dict[str, str]:
    return {plain(text): name for name, texts in spellings.items() for text in texts.split("|")}


_COLUMNS = _by_title(_SPELLINGS)
_OWN_COLUMNS = {source: _by_title(spellings) for source, spellings in _OWN_SPELLINGS.items()}
_STRONGLIFTS_COLUMNS = _by_title(_STRONGLIFTS_SPELLINGS)


def recognise(cells: Sequence[str], first_rows: Sequence[Sequence[str]]) -> Header | None:
    """Refuses what is clearly an app's header, but cannot be read as one."""
    source, names = _named([plain(cell) for cell in cells])
    columns = {name: position for position, name in enumerate(names) if name}
    translated = filter(None, (_translated_strong(cells, row) for row in first_rows))
    if source is None or len(columns) < 4:
        return next(translated, None)
    for what, any_of in _NEEDED.items():
        if not any_of & {unnumbered(name) for name in columns}:
            if header := next(translated, None):
                return header
            raise Refusal("invalid", f"The header has no {what} column.", "file")
    for name, position in columns.items():
        if names.count(name) > 1:
            twice = cells[position].strip()[:40]
            raise Refusal("invalid", f"The header has two columns for {twice}.", "file")
    return Header(source, columns)


def unnumbered(column: str) -> str:
    return column.partition(" ")[0]


def _named(titles: list[str]) -> tuple[Source | None, list[str | None]]:
    names = [_COLUMNS.get(title) for title in titles]
    for source, sign in _SIGNS.items():
        if sign in names:
            return source, names
    for source, own in _OWN_COLUMNS.items():
        if next(iter(own)) in titles:
            return source, [own.get(title) for title in titles]
    if "set1reps" in titles or {"exercise1", "set1"} <= set(titles):
        return "stronglifts", list(_stronglifts_names(titles))
    return None, []


def _stronglifts_names(titles: list[str]) -> Iterator[str | None]:
    """A row has a pair of columns for each set. An older one has a group for each exercise."""
    group = None
    for title in titles:
        if found := re.fullmatch(r"set(\d{1,3})(reps|kg|lb)s?", title):
            yield f"{found[2]} {found[1]}"
        elif found := re.fullmatch(r"exercise(\d{1,3})", title):
            group = found[1]
            yield f"exercise {group}"
        elif found := re.fullmatch(r"weight(kg|lb)s?|set(\d{1,3})", title):
            if group is None:
                problem = "Each weight and set column must follow the column of its exercise."
                raise Refusal("invalid", problem, "file")
            yield f"{found[1]} {group}" if found[1] else f"reps {group} {found[2]}"
        else:
            yield _STRONGLIFTS_COLUMNS.get(title)


def _translated_strong(cells: Sequence[str], row: Sequence[str]) -> Header | None:
    """Strong for iOS keeps its columns' order in every language, so a row shows the layout."""
    titles = [plain(cell) for cell in cells]
    while titles and not titles[-1]:
        titles.pop()
    if not 8 <= len(titles) <= min(12, len(row)) or not all(t[:1].isalpha() for t in titles):
        return None
    names = ["start", "name", "exercise", "order", "weight", "reps", "distance", "seconds"]
    if re.match(r"\s*\d", row[2]) and not re.fullmatch(r"\s*(\d+|\w)\s*", row[3]):
        names.insert(2, "length")
    rest = len(titles) - len(names)
    if rest < 0:
        return None
    names += [[], ["rpe"], ["notes", "workout_notes"], ["notes", "workout_notes", "rpe"], []][rest]
    if rest == 1 and "length" not in names:
        names[-1] = "notes"
    columns = {name: position for position, name in enumerate(names)}
    # A title that we do know must stand where Strong puts it.
    if any(_COLUMNS.get(title, name) != name for title, name in zip(titles, names, strict=False)):
        return None
    numbers = row[columns["weight"] : columns["seconds"] + 1]
    is_a_set = all(re.fullmatch(r"\s*-?[\d.,]+\s*", cell) for cell in numbers)
    if rest > 3 or not is_a_set or not re.match(r"\s*\d+[-./]\d+[-./]\d+.*:", row[0]):
        return None
    return Header("strong", columns)
