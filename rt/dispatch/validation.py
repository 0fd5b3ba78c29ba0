"""Turns what a client sent into a typed payload, or into a refusal that names the field."""

import json
import re
from collections.abc import Sized
from typing import Any, TypeVar

import msgspec

from handlers.core.fields import PATTERN_HINTS
from storage.errors import Refusal

T = TypeVar("T")

MAX_PAYLOAD_BYTES = 512 * 1024
MAX_DEPTH = 16
MAX_VALUES = 50_000
# JavaScript counts exactly up to here.
MAX_NUMBER = 2**53

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_ERROR = re.compile(r"(?P<what>.*?)(?: - at `(?:key` in `)?\$\.?(?P<path>.*)`)?", re.DOTALL)
_NAMED_FIELD = re.compile(r"Object (missing required|contains unknown) field `(.*)`", re.DOTALL)


def too_large() -> Refusal:
    return Refusal("too_large", f"A payload is {MAX_PAYLOAD_BYTES // 1024} KiB at most.")


def too_deep() -> Refusal:
    return Refusal("invalid", f"A payload nests {MAX_DEPTH} levels deep at most.")


class Budget:
    """Bounds the time that a payload of very many tiny values can take."""

    __slots__ = ("_left",)

    def __init__(self) -> None:
        self._left = MAX_VALUES

    def spend(self, container: Sized) -> None:
        self._left -= len(container) or 1
        if self._left < 0:
            raise Refusal("too_large", f"A payload holds {MAX_VALUES:,} values at most.")


def parse_json(text: bytes) -> Any:
    try:
        try:
            return msgspec.json.decode(text)
        except (msgspec.DecodeError, UnicodeDecodeError):
            # The lenient parser lets NaN and half an emoji through, so that the field gets named.
            return json.loads(text.decode(errors="surrogateescape"))
    except RecursionError:
        raise too_deep() from None
    except ValueError:
        raise Refusal("invalid", "The payload is not valid JSON.") from None


def validate(value: object, kind: type[T], *, from_text: bool = False) -> T:
    """Nothing at all stands for {}. `from_text` is for query strings, where numbers are text."""
    if value is None:
        value = {}
    if not isinstance(value, dict):
        raise Refusal("invalid", "The payload must be an object.")
    try:
        _inspect(value, 1, Budget())
        return msgspec.convert(value, kind, strict=not from_text)
    except _Unfit as unfit:
        raise _refusal("".join(reversed(unfit.path)).lstrip("."), unfit.problem) from None
    except msgspec.ValidationError as error:
        raise _explain(str(error)) from None


class _Unfit(Exception):
    def __init__(self, problem: str) -> None:
        self.problem = problem
        self.path: list[str] = []


def _inspect(container: Any, depth: int, budget: Budget) -> None:
    """Refuses what no field may hold, because Postgres or another client would choke on it."""
    if depth > MAX_DEPTH:
        raise _Unfit(f"nested more than {MAX_DEPTH} levels deep")
    budget.spend(container)
    is_object = type(container) is dict
    for key, value in container.items() if is_object else enumerate(container):
        kind = type(value)
        try:
            if is_object and (type(key) is not str or _UNSTORABLE.search(key)):
                raise _Unfit("not a valid field name")
            if kind is str:
                if found := _UNSTORABLE.search(value):
                    what = "a NUL character" if found[0] == "\x00" else "half of a character"
                    raise _Unfit(f"holds {what}")
            elif kind is int or kind is float:
                if not -MAX_NUMBER <= value <= MAX_NUMBER:
                    raise _Unfit("must be a finite number of ordinary size")
                if kind is float and value.is_integer():
                    container[key] = int(value)  # Swift and Dart write 8 reps as 8.0.
            elif kind is dict or kind is list:
                _inspect(value, depth + 1, budget)
            elif value is not None and kind is not bool:
                raise _Unfit("binary data is not accepted")
        except _Unfit as unfit:
            unfit.path.append(f".{key}" if is_object else f"[{key}]")
            raise


def _explain(error: str) -> Refusal:
    parts = _ERROR.fullmatch(error)
    assert parts
    problem, path = parts["what"], parts["path"] or ""
    if named := _NAMED_FIELD.fullmatch(problem):
        path = f"{path}.{named[2]}".lstrip(".")
        problem = "required" if named[1] == "missing required" else "no such field"
    elif hint := PATTERN_HINTS.get(problem.partition("matching regex ")[2]):
        problem = f"expected {hint}"
    return _refusal(path, problem[0].lower() + problem[1:])


def _refusal(path: str, problem: str) -> Refusal:
    field = quotable(path)
    return Refusal("invalid", f"{field or 'payload'}: {quotable(problem, 200)}.", field or None)


def quotable(text: str, most: int = 100) -> str:
    """A client's own words, made short and safe enough to send back."""
    return _UNSTORABLE.sub("\ufffd", text[:most])
