"""The muscles and equipment of an exercise that the catalogue lacks, from the parts of its name."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from handlers.training.exercise_terms import Terms, terms
from storage.catalogue import shipped
from storage.training.exercises import Equipment, Muscle

# Shorter words are too often one letter from another, or inside one.
_SHORTEST_GUESS = 5


class Traits(NamedTuple):
    muscles: list[Muscle]
    equipment: Equipment


def traits(name: str) -> Traits:
    """The muscles are those of the known exercise that explains most of the name, or none."""
    known = _known()
    said = terms(name)
    equipment = known.equipment(said)
    if muscles := known.muscles(said, equipment):
        return Traits(muscles, equipment)
    mended = said.union(*map(known.mended, said))
    equipment = known.equipment(mended)
    guessed = next((each for wanted, each in known.guesses if wanted <= mended), [])
    return Traits(known.muscles(mended, equipment) or list(guessed), equipment)


class _Pattern(NamedTuple):
    wanted: Terms
    muscles: list[Muscle]
    equipment: Equipment
    is_alias: bool = False

    @property
    def is_cardio(self) -> bool:
        return self.muscles[0] == "cardio"


def _patterns() -> Iterator[_Pattern]:
    for name, movement in shipped.movements().items():
        yield _Pattern(terms(name), shipped.muscles(movement.muscles), movement.equipment)
    for entry in shipped.entries():
        for name in (entry.name, *entry.aliases):
            yield _Pattern(terms(name), entry.muscles, entry.equipment, name != entry.name)


class _Known:
    def __init__(self) -> None:
        vocabulary, parts = shipped.vocabulary(), shipped.parts()
        self._tools = [(terms(name), p.equipment) for name, p in parts.items() if p.equipment]
        self._parts = frozenset[str]().union(*map(terms, parts)) - terms("leg")
        self._named = [
            (terms(word), muscle)
            for muscle, listed in vocabulary.muscles.items()
            for word in shipped.listed(listed)
        ]
        self.guesses = [(terms(k), shipped.muscles(v)) for k, v in vocabulary.guesses.items()]

        self._patterns: defaultdict[str, list[_Pattern]] = defaultdict(list)
        tools = frozenset[str]().union(*(wanted for wanted, _ in self._tools))
        vague = [wanted for wanted, _ in self.guesses]
        every = [*vague, *(wanted for wanted, _ in self._named)]
        for pattern in _patterns():
            every.append(pattern.wanted)
            # A machine for cardio is part of its name, or "Rowing Machine" would explain every row.
            wanted = pattern.wanted if pattern.is_cardio else pattern.wanted - tools
            if wanted and wanted not in vague:
                self._patterns[min(wanted)].append(pattern._replace(wanted=wanted))
        self._vocabulary = frozenset[str]().union(*every)
        self._words = sorted(self._vocabulary)

    def equipment(self, said: Terms) -> Equipment:
        return next((equipment for wanted, equipment in self._tools if wanted <= said), "other")

    def muscles(self, said: Terms, equipment: Equipment) -> list[Muscle]:
        named = [muscle for wanted, muscle in self._named if wanted <= said]
        fitting = [
            pattern
            for term in sorted(said)
            for pattern in self._patterns.get(term, ())
            if pattern.wanted <= said and (not named or set(named) & set(pattern.muscles))
        ]
        if not fitting:
            return named[:1]

        def fit(pattern: _Pattern) -> tuple[object, ...]:
            return (
                len(pattern.wanted - self._parts),
                not pattern.is_cardio,
                len(pattern.wanted),
                not pattern.is_alias,
                pattern.equipment == equipment,
            )

        return list(max(fitting, key=fit).muscles)

    def mended(self, term: str) -> Terms:
        """The known terms that a misspelt or run-together one stands for."""
        if len(term) < _SHORTEST_GUESS or term in self._vocabulary:
            return frozenset()
        if near := process.extractOne(term, self._words, scorer=OSA.distance, score_cutoff=1):
            return frozenset([near[0]])
        ends = (term[at:] for at in range(3, len(term) - 3))
        last = next((end for end in ends if terms(end) and terms(end) <= self._vocabulary), "")
        return terms(f"{term.removesuffix(last)} {last}")


_known = cache(_Known)
