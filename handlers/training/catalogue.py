"""The catalogue as a node holds it, and telling which of its exercises a name means."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

import msgspec

from handlers.training.exercise_names import words
from handlers.training.exercise_search import Findable
from handlers.training.exercise_terms import Terms, terms
from storage.catalogue import entries
from storage.catalogue.entries import Translated
from storage.postgres import Connection
from storage.training.exercises import Exercise
from storage.waiting import in_thread

_EQUIPMENT_WORDS = {"none": "bodyweight", "other": ""}
# How strong a claim each kind of name has. With its equipment added, it has the next rank.
_NAME, _ALIAS, _TRANSLATION = 0, 2, 4


class Meaning(NamedTuple):
    exercise: Exercise
    # The least is the surest. Of two names that mean one exercise, the surer keeps it.
    doubt: tuple[int, ...]


class _Claim(NamedTuple):
    rank: int
    exercise: Exercise
    implies_equipment: bool


class Catalogue:
    def __init__(self, translated: Sequence[Translated]) -> None:
        self._names = {each.id: each.names for each in translated}
        self.exercises = {each.id: each.plain() for each in translated}
        self._in_use = [exercise for exercise in self.exercises.values() if not exercise.deleted]
        self.findable = [Findable(exercise, self._names[exercise.id]) for exercise in self._in_use]

    def shown(self, exercise: Exercise, language: str) -> Exercise:
        name = self._names.get(exercise.id, {}).get(language, exercise.name)
        return msgspec.structs.replace(exercise, name=name)

    def meaning(self, name: str) -> Meaning | None:
        """By the very words, else by their terms. Never by likeness, which would mix two lifts.

        The first call takes a while, so make it in_thread().
        """
        said = terms(name)
        # A weight on a bodyweight exercise is added load anyway.
        readings = [
            self._by_words.get(_word_set(name), []),
            self._by_terms.get(said, []),
            self._by_terms.get(said - terms("weighted"), []),
        ]
        for doubt, claims in enumerate(readings):
            best = {claim.exercise.id: claim for claim in claims if claim.rank == claims[0].rank}
            # Words that fit two exercises equally well mean neither.
            if len(best) == 1:
                [claim] = best.values()
                return Meaning(claim.exercise, (claim.implies_equipment, doubt, claim.rank))
        return None

    def spelled(self, name: str) -> list[Exercise]:
        """Those that have a name with the very same words."""
        return [claim.exercise for claim in self._by_words.get(_word_set(name), ())]

    @cached_property
    def _by_words(self) -> dict[Terms, list[_Claim]]:
        return self._index(_word_set)

    @cached_property
    def _by_terms(self) -> dict[Terms, list[_Claim]]:
        return self._index(terms)

    def _index(self, read: Callable[[str], Terms]) -> dict[Terms, list[_Claim]]:
        """The claims on each set of words, strongest first."""
        claims: defaultdict[Terms, list[_Claim]] = defaultdict(list)
        for exercise in self._in_use:
            equipment = read(_EQUIPMENT_WORDS.get(exercise.equipment, exercise.equipment))
            is_free = exercise.equipment in _EQUIPMENT_WORDS
            for rank, name in self._ranked_names(exercise):
                said = read(name)
                claims[said].append(_Claim(rank, exercise, not (is_free or equipment <= said)))
                claims[said | equipment].append(_Claim(rank + 1, exercise, False))
                # A translation names its equipment, where the English name may imply it.
                if rank == _TRANSLATION and equipment <= said - read(exercise.name):
                    claims[said - equipment].append(_Claim(rank + 2, exercise, not is_free))
        return {key: sorted(each, key=attrgetter("rank")) for key, each in claims.items() if key}

    def _ranked_names(self, exercise: Exercise) -> Iterator[tuple[int, str]]:
        yield _NAME, exercise.name
        yield from ((_ALIAS, alias) for alias in exercise.aliases)
        yield from ((_TRANSLATION, name) for name in self._names[exercise.id].values())


def _word_set(name: str) -> Terms:
    """Order counts only around "to": elbow to knee is not knees to elbows."""
    said = words(name)
    return frozenset([*said, *(f"to {after}" for word, after in pairwise(said) if word == "to")])


_held: dict[UUID, Catalogue] = {}


async def current(db: Connection) -> Catalogue:
    version = await entries.version(db)
    if not (catalogue := _held.get(version)):
        catalogue = await in_thread(db, partial(Catalogue, await entries.translated(db)))
        _held.clear()
        _held[version] = catalogue
    return catalogue
