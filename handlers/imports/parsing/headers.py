"""Which app wrote a header, and what each of its columns holds."""

import re
import unicodedata
from collections.abc import Sequence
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
}
# What tells the apps apart, beside the columns that all of them have.
_SIGNS: dict[Source, str] = {
    "spotter": "measure",
    "hevy": "kind",
    "strong": "order",
    "fitnotes": "category",
}
_NEEDED = {
    "date": {"start"},
    "exercise": {"exercise"},
    "weight": {"weight", "kg", "lb"},
    "reps": {"reps"},
}


class Header(NamedTuple):
    source: Source
    # The position of each column that we know.
    columns: dict[str, int]


@lru_cache(1024)
def plain(text: str) -> str:
    """Only the letters and digits, without case and accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold()))


_COLUMNS = {plain(text): name for name, texts in _SPELLINGS.items() for text in texts.split("|")}


def recognise(cells: Sequence[str], first_row: Sequence[str]) -> Header | None:
    """Refuses what is clearly an app's header, but cannot be read as one."""
    names = [_COLUMNS.get(plain(cell)) for cell in cells]
    columns = {name: position for position, name in enumerate(names) if name}
    source = next((source for source, sign in _SIGNS.items() if sign in columns), None)
    if source is None or len(columns) < 4:
        return _translated_strong(cells, first_row)
    for what, any_of in _NEEDED.items():
        if not any_of & columns.keys():
            if translated := _translated_strong(cells, first_row):
                return translated
            raise Refusal("invalid", f"The header has no {what} column.", "file")
    for name, position in columns.items():
        if names.count(name) > 1:
            twice = cells[position].strip()[:40]
            raise Refusal("invalid", f"The header has two columns for {twice}.", "file")
    return Header(source, columns)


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
