"""Finding exercises by what someone has typed so far."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from handlers.training.exercise_names import UNSPACED, Words, same_name, words
from storage.training.exercises import Exercise

# What a word of the query costs, by how it was found. Each typo costs _TYPO.
_PREFIX, _DESCRIBED, _INSIDE, _TYPO, _SCATTERED = 1, 2, 3, 4, 5
_NO_MATCH = float("inf")


class _Name(NamedTuple):
    language: str
    words: Words
    # Without the equipment in brackets, so that a plain lift comes before its variants.
    length: int


def _name(language: str, name: str) -> _Name:
    plain = name if language == "en" else name.partition("(")[0]
    return _Name(language, words(name), len("".join(words(plain))))


class Findable:
    """An exercise with the words of its names."""

    def __init__(self, exercise: Exercise, names: Mapping[str, str] | None = None) -> None:
        self.exercise = exercise
        self.described = words(" ".join([exercise.equipment, *exercise.muscles]))
        self.names = [_name("en", name) for name in (exercise.name, *exercise.aliases)]
        self.shortest = min(name.length for name in self.names)
        self.names += [_name(*each) for each in (names or {}).items()]


def search(among: Iterable[Findable], query: str, language: str = "en") -> list[Exercise]:
    """Those that match every word: whole names first, then fewest typos, then shortest.

    Other languages than English and the one asked for count only when those two have no name with
    the query's words, since some word of some language is close to almost anything.
    """
    among, asked = list(among), words(query)
    if not asked:
        return [f.exercise for f in among if same_name(query) in same_name(f.exercise.name)]
    ranked = _ranked(among, asked, {"en", language})
    if not ranked or ranked[0][0] >= _TYPO:
        anywhere = _ranked(among, asked, None)
        if anywhere and (not ranked or anywhere[0][0] < ranked[0][0]):
            ranked = anywhere
    return [exercise for _, exercise in ranked]


def _ranked(
    among: list[Findable], asked: Words, languages: set[str] | None
) -> list[tuple[float, Exercise]]:
    word_cost, joined = cache(_word_cost), "".join(asked)

    @cache
    def nearest(word: str, known: Words) -> float:
        return min((word_cost(word, each) for each in known), default=_NO_MATCH)

    def cost(name: Words, described: Words) -> float:
        apart = 0.0
        for word in asked:
            apart += min(nearest(word, name), nearest(word, described) + _DESCRIBED)
            if apart == _NO_MATCH:
                break
        # People also split and join words: "dead lift", "benchpress".
        return min(apart, _start_cost(joined, "".join(name)))

    ranked = []
    for findable in among:
        rank = min(
            (cost(name.words, findable.described), name.length, position > 0, findable.shortest)
            for position, name in enumerate(findable.names)
            if languages is None or name.language in languages
        )
        if rank[0] < _NO_MATCH:
            ranked.append((rank, findable.exercise))
    return [(rank[0], exercise) for rank, exercise in sorted(ranked, key=lambda pair: pair[0])]


def _word_cost(asked: str, known: str) -> float:
    cost = _start_cost(asked, known)
    if UNSPACED.match(asked):
        # Nothing shows where its words end, so others may stand between them.
        rest = iter(known)
        if all(character in rest for character in asked):
            return min(cost, _INSIDE if asked in known else _SCATTERED)
    elif len(asked) > 2 and asked in known:
        return min(cost, _INSIDE)
    return cost


def _start_cost(asked: str, known: str) -> float:
    if known.startswith(asked):
        return 0 if asked == known else _PREFIX
    allowed = 0 if len(asked) < 4 else 1 if len(asked) < 8 else 2
    if (typos := OSA.distance(asked, known, score_cutoff=allowed)) <= allowed:
        return typos * _TYPO
    if len(asked) > 4 and OSA.distance(asked, known[: len(asked)], score_cutoff=1) <= 1:
        return _TYPO + _PREFIX
    return _NO_MATCH
