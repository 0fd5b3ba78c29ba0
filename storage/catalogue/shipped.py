"""Reads the data files beside this one.

A file in movements/ has a table for each movement. Its variants are spelled in English, and the
words of parts.toml in each name give its equipment, its names in other languages and the start of
its instructions. An exercise's id follows from its English name, so that name never changes.

Lists of muscles and of pieces have spaces between them, aliases and parts have commas, and `names`
has a bar between LANGUAGES. There "=" stands for the English name.
"""

import re
from functools import cache
from pathlib import Path
from typing import Literal, TypeVar

import msgspec
from msgspec import Struct, field

from storage.records import Record
from storage.training.exercises import Equipment, Measure, Muscle

T = TypeVar("T")

Language = Literal["en", "es", "de", "fr", "it", "pt", "tr"]
LANGUAGES: tuple[Language, ...] = ("es", "de", "fr", "it", "pt", "tr")

_FOLDER = Path(__file__).parent
# A machine brings its own seat and stands, and only a barbell rests in a rack.
_FURNITURE = {"bench", "rack", "preacher_bench", "landmine", "pull_up_bar", "dip_bars"}
_MUSCLE_WORDS = {"cardio": "heart and lungs"}


class Entry(Record):
    """An exercise of the catalogue."""

    name: str
    muscles: list[Muscle]
    equipment: Equipment = "other"
    measure: Measure = "weight_reps"
    aliases: list[str] = field(default_factory=list)
    requires: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    description: str | None = None
    instructions: str | None = None
    video_url: str | None = None
    thumbnail_url: str | None = None
    retired: bool = False


class Part(Struct, forbid_unknown_fields=True):
    names: str = ""
    cue: str = ""
    needs: str = ""
    equipment: Equipment | None = None
    measure: Measure | None = None


class Variant(Struct, forbid_unknown_fields=True):
    """What is left out follows from its movement and its parts."""

    name: str
    aliases: str = ""
    muscles: str = ""
    equipment: Equipment | None = None
    measure: Measure | None = None
    # In place of the parts that its name says, of their cues, and of what they need.
    parts: str = ""
    cue: str = ""
    needs: str | None = None


class Movement(Struct, forbid_unknown_fields=True):
    muscles: str
    about: str
    steps: str
    names: str = ""
    equipment: Equipment = "none"
    measure: Measure | None = None
    needs: str = ""
    # Of the variant that has the movement's own name. Without `variants` that is the only one.
    aliases: str = ""
    variants: list[str | Variant] = field(default_factory=list)


class Vocabulary(Struct, forbid_unknown_fields=True):
    filler: str
    whole: str
    compounds: str
    same: dict[str, str]
    muscles: dict[Muscle, str]
    guesses: dict[str, str]


@cache
def parts() -> dict[str, Part]:
    return _read(_FOLDER / "parts.toml", dict[str, Part])


@cache
def movements() -> dict[str, Movement]:
    files = sorted(_FOLDER.glob("movements/*.toml"))
    return {name: m for file in files for name, m in _read(file, dict[str, Movement]).items()}


@cache
def vocabulary() -> Vocabulary:
    return _read(_FOLDER / "vocabulary.toml", Vocabulary)


@cache
def entries() -> list[Entry]:
    return [
        _entry(name, movement, Variant(each) if isinstance(each, str) else each)
        for name, movement in movements().items()
        for each in movement.variants or [name]
    ]


def listed(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


def muscles(text: str) -> list[Muscle]:
    return msgspec.convert(text.split(), list[Muscle])


def translations(english: str, names: str) -> dict[str, str]:
    given = [each.strip() for each in names.split("|")] if names else ["="] * len(LANGUAGES)
    return {
        language: english if name == "=" else name
        for language, name in zip(LANGUAGES, given, strict=True)
    }


def _read(file: Path, kind: type[T]) -> T:
    return msgspec.toml.decode(file.read_bytes(), type=kind)


def _entry(movement_name: str, movement: Movement, variant: Variant) -> Entry:
    said = listed(variant.parts) or [
        part for part in _parts_in(variant.name) if part not in _parts_in(movement_name)
    ]
    tool = next((name for name, part in parts().items() if part.equipment and name in said), None)
    manner = [name for name in said if not parts()[name].equipment]
    equipment = variant.equipment or (tool and parts()[tool].equipment) or movement.equipment
    if not tool and movement.variants and equipment not in ("none", "other"):
        tool = equipment.replace("_", " ")
    own = [parts()[name] for name in [*manner, tool] if name]

    worked = muscles(variant.muscles or movement.muscles)
    needs = " ".join([movement.needs, *(part.needs for part in own)])
    is_plain = variant.name == movement_name
    cues = [variant.cue] if variant.cue else [part.cue for part in own if part.cue]
    return Entry(
        variant.name,
        worked,
        equipment,
        variant.measure or _measure(movement, own, equipment),
        listed(variant.aliases or (movement.aliases if is_plain else "")),
        pieces(equipment, needs if variant.needs is None else variant.needs),
        _names(translations(movement_name, movement.names), manner, tool),
        f"{movement.about} It works the {_in_words(worked)}.",
        "\n".join([*cues, *re.split(r"(?<=\.) ", movement.steps)]),
    )


def _parts_in(name: str) -> list[str]:
    longest_first = "|".join(sorted(parts(), key=len, reverse=True))
    return re.findall(rf"\b(?:{longest_first})\b", name.lower().replace("-", " "))


def _measure(movement: Movement, own: list[Part], equipment: Equipment) -> Measure:
    if of_part := next((part.measure for part in own if part.measure), None):
        return of_part
    if movement.measure and equipment == movement.equipment:
        return movement.measure
    return "bodyweight" if equipment == "none" else "weight_reps"


def pieces(equipment: Equipment, needs: str = "") -> list[str]:
    every = [equipment, *needs.split()]
    spare = {"none", "other"}
    if equipment == "machine":
        spare |= {*_FURNITURE, "roman_chair"}
    elif "barbell" not in every:
        spare.add("rack")
    return [piece for piece in dict.fromkeys(every) if piece not in spare]


def _names(of_movement: dict[str, str], manner: list[str], tool: str | None) -> dict[str, str]:
    """The parts are worded so that none has to agree with the movement's gender or number."""
    names = {}
    for language, movement in of_movement.items():
        said = [translations(part, parts()[part].names)[language] for part in manner]
        if language == "tr":
            name = re.sub(r"(?<!\S)\w", _turkish_capital, " ".join([*said, movement]))
        else:
            name = " ".join([movement, *reversed(said)])
        if tool:
            name += f" ({translations(tool, parts()[tool].names)[language]})"
        names[language] = name
    return names


def _turkish_capital(letter: re.Match[str]) -> str:
    return "İ" if letter[0] == "i" else letter[0].upper()


def _in_words(worked: list[Muscle]) -> str:
    *others, last = (_MUSCLE_WORDS.get(muscle, muscle.replace("_", " ")) for muscle in worked)
    return f"{', '.join(others)} and {last}" if others else last
