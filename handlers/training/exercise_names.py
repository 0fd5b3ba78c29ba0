"""The words of an exercise's name, as they are compared."""

import re
import unicodedata
from functools import lru_cache

Words = tuple[str, ...]

# Scripts that put no spaces between words, or few: Thai, Lao, Burmese, Khmer, Hangul, kana and Han.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1100-\u11ff\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
    "\U00020000-\U0003ffff]+"
)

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
# Apostrophes, and the marks that writers of Latin, Hebrew and Arabic may leave out.
_OPTIONAL = re.compile("['\u2019\u0300-\u036f\u0591-\u05bd\u0640\u064b-\u065f]")
# Letters that have no accent to take off, and hiragana, which is typed before it turns katakana.
_LETTERS = str.maketrans("\u0131łøđ", "ilod") | {
    code: code + 0x60 for code in range(0x3041, 0x3097)
}


@lru_cache(maxsize=16_384)
def words(text: str) -> Words:
    """Without case, accents, punctuation and plurals."""
    letters = _OPTIONAL.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS)
    # Not \w, which would cut Hindi and Thai at every vowel sign.
    spaced = "".join(c if c.isalnum() or _is_sign(c) else " " for c in letters)
    apart = UNSPACED.sub(r" \g<0> ", spaced).split()
    singular = (re.sub(r"(?<=\w[^s])s$", "", word) for word in apart)
    return tuple(part for word in singular for part in _SPELLINGS.get(word, word).split())


def _is_sign(character: str) -> bool:
    return unicodedata.category(character) in ("Mn", "Mc") and character < "\ufe00"


def same_name(name: str) -> str:
    """What two spellings of one personal exercise's name have in common."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())
