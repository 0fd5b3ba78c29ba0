"""What a name says, whatever its language and order: a set of English terms.

"Press de Banca (Barra)" and "barbell bench press" both say bench, press and barbell. A word that
the vocabulary lacks stays as a term of its own, so that it still tells two names apart.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache

from handlers.training.exercise_names import UNSPACED, Words, words
from storage.catalogue import shipped

Terms = frozenset[str]
Phrases = Mapping[Words, Words]

# Of gender and number. The stem keeps four letters, so that "rower" is not "row".
_ENDING = re.compile(r"(?<=[a-z]{4})(e[nr]|[aeio]+)$")
_LONGEST_PHRASE = 8
# An elided article, as in "d'épaules".
_ELISION = re.compile(r"\b(d|l|dell|dall|all)['\u2019]", re.IGNORECASE)


@lru_cache(maxsize=16_384)
def terms(name: str) -> Terms:
    lexicon = _lexicon()
    said = lexicon.read(name)
    # A band or a machine can only help with these.
    helpers = lexicon.read("band assistance")
    if said & lexicon.read("pull up chin up muscle up"):
        helpers |= lexicon.read("machine")
    elif not said & lexicon.read("dip"):
        return said
    if said & helpers:
        return (said | lexicon.read("assisted")) - lexicon.read("assistance")
    return said


def is_assisted(name: str) -> bool:
    """Whether the weight on a set of it is help, and not load."""
    return terms("assisted") <= terms(name)


class _Lexicon:
    def __init__(self) -> None:
        vocabulary = shipped.vocabulary()
        others = {
            other: english
            for english, listed in vocabulary.same.items()
            for other in shipped.listed(listed)
        }
        unspaced = {word for other in others for word in words(other) if UNSPACED.match(word)}
        self._inner_words = re.compile("|".join(sorted(unspaced, key=len, reverse=True)))
        self._whole = set(words(vocabulary.whole))
        self._filler = set(self._stems(vocabulary.filler))
        same = {self._key(self._stems(other)): self._stems(to) for other, to in others.items()}

        compounds = [*shipped.listed(vocabulary.compounds), *shipped.parts()]
        keys = (self._key(self._stems(compound)) for compound in compounds)
        self._compounds: Phrases = {key: ("_".join(key),) for key in keys if key not in same}
        # English stands for itself, so that no other language takes one of its words.
        english = [*compounds, *shipped.movements()]
        self._phrases: dict[Words, Words] = {}
        whole_compounds = {key: key for key in self._compounds} | same
        for other, name in [*((name, name) for name in english), *_translations()]:
            meant = self._replaced(self._stems(name), whole_compounds)
            self._phrases.setdefault(self._key(self._stems(other)), meant)
        self._phrases |= same
        self.read = lru_cache(256)(self._read)

    def _read(self, text: str) -> Terms:
        english = self._replaced(self._stems(text), self._phrases)
        return frozenset(self._replaced(english, self._compounds)) - self._filler

    def _stems(self, text: str) -> Words:
        apart = self._inner_words.sub(r" \g<0> ", " ".join(words(_ELISION.sub("", text))))
        return tuple(w if w in self._whole else _ENDING.sub("", w) for w in apart.split())

    def _key(self, phrase: Words) -> Words:
        """Without filler, unless one word would be left: "pie" alone does not mean "de pie"."""
        telling = tuple(stem for stem in phrase if stem not in self._filler)
        return telling if len(telling) > 1 and telling[-1] == phrase[-1] else phrase

    def _replaced(self, stems: Words, phrases: Phrases) -> Words:
        """From the left, the longest phrase each time."""
        result: list[str] = []
        at = 0
        while at < len(stems):
            for end in range(min(at + _LONGEST_PHRASE, len(stems)), at, -1):
                if meant := phrases.get(self._key(stems[at:end])):
                    break
            result += meant or stems[at:end]
            at = end
        return tuple(result)


_lexicon = cache(_Lexicon)


def _translations() -> Iterator[tuple[str, str]]:
    named = [(english, part.names) for english, part in shipped.parts().items()]
    named += [(english, movement.names) for english, movement in shipped.movements().items()]
    for english, names in named:
        for name in shipped.translations(english, names).values():
            yield name, english
