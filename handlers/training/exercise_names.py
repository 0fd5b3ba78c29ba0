"""Telling which exercise a name means: loosely for search, and strictly for imports."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from rapidfuzz.distance import OSA

from storage.training.exercises import Exercise

Words = tuple[str, ...]

_SPELLINGS = {
    "db": "dumbbell",
    "bb": "barbell",
    "kb": "kettlebell",
    "flye": "fly",
    "flie": "fly",
    "crunche": "crunch",
    "presse": "press",
    "pullup": "pull up",
    "chinup": "chin up",
    "pushup": "push up",
    "situp": "sit up",
    "pulldown": "pull down",
    "pushdown": "push down",
    "skullcrusher": "skull crusher",
    "skierg": "ski erg",
}
_EQUIPMENT_WORDS = {"none": "bodyweight", "other": ""}

# What a word of the query costs, by how it was found. Each typo costs _TYPO.
_PREFIX, _DESCRIBED, _TYPO = 1, 2, 4
_NO_MATCH = float("inf")


@lru_cache(maxsize=8192)
def words(text: str) -> Words:
    """Without case, accents, punctuation and plurals."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = re.sub("['\u2019\u0300-\u036f]", "", letters)
    singular = (re.sub(r"(?<=\w[^s])s$", "", word) for word in re.findall(r"[^\W_]+", plain))
    return tuple(part for word in singular for part in _SPELLINGS.get(word, word).split())


def same_name(name: str) -> str:
    """What two spellings of one personal exercise's name have in common."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def name_key(name: str) -> frozenset[str]:
    """The same for "Squat (Barbell)" and "barbell squats"."""
    return frozenset(words(name))


def name_keys(exercise: Exercise) -> Iterator[frozenset[str]]:
    """Each of its names, with and without its equipment."""
    equipment = name_key(_EQUIPMENT_WORDS.get(exercise.equipment, exercise.equipment))
    for name in (exercise.name, *exercise.aliases):
        yield name_key(name)
        yield name_key(name) | equipment


def search(exercises: Iterable[Exercise], query: str) -> list[Exercise]:
    """Those that match every word: whole names first, then fewest typos, then shortest."""
    asked = words(query)
    if not asked:
        return [e for e in exercises if same_name(query) in same_name(e.name)]
    word_cost = cache(_word_cost)

    def cost(name: Words, described: Words) -> float:
        apart = 0.0
        for word in asked:
            apart += min(
                min((word_cost(word, known) for known in name), default=_NO_MATCH),
                min(word_cost(word, known) for known in described) + _DESCRIBED,
            )
            if apart == _NO_MATCH:
                break
        # People also split and join words: "dead lift", "benchpress".
        return min(apart, word_cost("".join(asked), "".join(name)))

    ranked = []
    for exercise in exercises:
        described = words(" ".join([exercise.equipment, *exercise.muscles]))
        names = [words(name) for name in (exercise.name, *exercise.aliases)]
        rank = min(
            (cost(name, described), len("".join(name)), is_alias > 0)
            for is_alias, name in enumerate(names)
        )
        if rank[0] < _NO_MATCH:
            ranked.append((rank, exercise))
    return [exercise for _, exercise in sorted(ranked, key=lambda pair: pair[0])]


def _word_cost(asked: str, known: str) -> float:
    if known.startswith(asked):
        return 0 if asked == known else _PREFIX
    allowed = 0 if len(asked) < 4 else 1 if len(asked) < 8 else 2
    if (typos := OSA.distance(asked, known, score_cutoff=allowed)) <= allowed:
        return typos * _TYPO
    if len(asked) > 4 and OSA.distance(asked, known[: len(asked)], score_cutoff=1) <= 1:
        return _TYPO + _PREFIX
    return _NO_MATCH
