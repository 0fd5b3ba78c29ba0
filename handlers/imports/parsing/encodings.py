"""From bytes to text."""

import codecs
import re
import unicodedata
from itertools import islice

from storage.errors import Refusal

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"SQLite format")
_CHARACTER_SET = re.compile(
    r"utf-(8|16|32).*|cp\d+|iso8859-\d+|mac-.+|koi8-.|gb.+|big5|euc_.+|shift_jis"
)

_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé")
# The letters of the languages that use each code page, the commonest page first.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğöşüâ\u0131\u0307",),
    "cp1251": ("".join(map(chr, range(0x430, 0x460))) + "ґ",),
    "cp1253": ("".join(map(chr, range(0x3AC, 0x3CF))),),
    "mac-roman": _WESTERN,
}
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,40}+[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_PUNCTUATION = set("\xa0\u2018\u2019\u201c\u201d\u201e\u2013\u2014\xd7\xb4«»…°·•®™½¼¾²€£ºª")


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Returns the text, and the name of the encoding that it was read in."""
    if data.startswith(_NOT_TEXT):
        raise Refusal("invalid", "This is a workbook or an archive. Save it as CSV.", "file")
    given = encoding and _look_up(encoding)
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    name = marked or given or _detect(data)
    try:
        text = data.decode(name)
    except UnicodeError:
        if marked or not given:
            raise Refusal(
                "invalid", f"The file is damaged: it is not all {name}.", "file"
            ) from None
        raise Refusal("invalid", f"The file is not in {name}.", "encoding") from None
    # Some programs pad a file, or end it as DOS did.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise Refusal("invalid", "The file is not text. Export it as CSV.", "file")
    return text, name


def _look_up(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SET.fullmatch(name):
        raise Refusal("invalid", "encoding must be a name such as windows-1252.", "encoding")
    return name


def _detect(data: bytes) -> str:
    # Every header has ASCII in it, of which UTF-16 makes every other byte zero.
    start = data[:1000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 > 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if b"\x00" in start or _decoded(data, "utf-8") is not None:
        return "utf-8"
    return _code_page(data)


def _code_page(data: bytes) -> str:
    """The one in which the words beyond ASCII are words of one language.

    Not charset-normalizer, which needs more such words than an export has: docs/import.md counts.
    """
    sample = b" ".join({found[0] for found in islice(_FOREIGN_WORD.finditer(data), 20_000)})
    fitting = [name for name, letters in _ALPHABETS.items() if _fits(sample, name, letters)]
    if not fitting and _fits(sample, "cp1252", ("".join(_WESTERN),)):
        return "cp1252"
    # Western text fits other pages by chance, and so does Russian. Any other tie is a real one.
    if len(fitting) == 1 or fitting[:1] in (["cp1252"], ["cp1251"]):
        return fitting[0]
    raise Refusal(
        "invalid",
        "The file is not UTF-8, and its code page is unclear. "
        "Set encoding (such as windows-1252 or shift_jis), or save it as UTF-8.",
        "encoding",
    )


def _fits(sample: bytes, name: str, alphabets: tuple[str, ...]) -> bool:
    if (text := _decoded(sample, name)) is None:
        return False
    letters = {c for c in text.lower() if not c.isascii()} - _PUNCTUATION
    if not any(letters <= set(alphabet) for alphabet in alphabets):
        return False
    is_latin = "LATIN" in unicodedata.name(alphabets[0][0])
    shape = "".join(map(_shape, text))
    # No capital and no sign in the middle of a word.
    if re.search(r"[al]U|[AU]U[al]|[al]\?[al]", shape):
        return False
    if is_latin:
        return not re.search(r"[lU]{4}|[lU?]{5}", shape)
    # Chinese and Korean come out as capitals of these scripts.
    return not re.search(r"[aA][lU]|[lU][aA]", shape) and shape.count("l") > shape.count("U")


def _shape(character: str) -> str:
    """a and A are ASCII letters, l and U other letters, and ? is a sign."""
    if character.isascii():
        return "a" if character.islower() else "A" if character.isupper() else " "
    if character in _PUNCTUATION:
        return " " if character in "\xa0\u2019\xb4\u2013\u2014…·" else "?"
    return "l" if character.islower() else "U"


def _decoded(data: bytes, name: str) -> str | None:
    try:
        return data.decode(name)
    except UnicodeDecodeError:
        return None
