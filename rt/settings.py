"""Reads the settings from the environment and `.env`."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints
from urllib.parse import urlsplit

import msgspec
from dotenv import dotenv_values

from handlers.core.settings import Settings
from storage.errors import StartupError

_UNITS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_ANNOTATED = get_type_hints(Settings, include_extras=True)
_PLAIN = get_type_hints(Settings)


def environment() -> dict[str, str]:
    """The real environment wins over the file."""
    from_file = dotenv_values(".env") if Path(".env").is_file() else {}
    return {**{name: value or "" for name, value in from_file.items()}, **os.environ}


def read_one(name: str, env: Mapping[str, str]) -> Any:
    """Errors never repeat the value, which may be a secret."""
    text = env.get(name.upper(), "").strip()
    if not text:
        raise StartupError(f"{name.upper()} is missing. Set it to {_advice(name)}.")
    try:
        return msgspec.convert(_parse(text, _PLAIN[name]), _ANNOTATED[name], strict=False)
    except (ValueError, KeyError, OverflowError, msgspec.ValidationError):
        raise StartupError(f"{name.upper()} is not valid. Set it to {_advice(name)}.") from None


def load(env: Mapping[str, str], dev_folder: Path | None = None) -> Settings:
    values: dict[str, Any] = {"dev_folder": dev_folder}
    problems = []
    for field in dataclasses.fields(Settings):
        required = field.default is dataclasses.MISSING
        if field.name not in values and (required or env.get(field.name.upper(), "").strip()):
            try:
                values[field.name] = read_one(field.name, env)
            except StartupError as problem:
                problems.append(str(problem))
    if problems:
        raise StartupError("\n".join(problems))
    settings = Settings(**values)
    if problems := [said for part in Settings.__bases__ for said in _conflicts(part, settings)]:
        raise StartupError("\n".join(problems))
    return settings


def _conflicts(part: type, settings: Settings) -> Iterable[str]:
    find = vars(part).get("conflicts")
    return find(settings) if find else ()


def _parse(text: str, kind: Any) -> object:
    if kind is bool:
        return _FLAGS[text.lower()]
    if get_origin(kind) is tuple:
        return [_checked(part.strip()) for part in text.split(",") if part.strip()] or None
    if timedelta in (kind, *get_args(kind)):
        return None if text.lower() in ("off", "0") else _duration(text)
    return _checked(text)


def _checked(text: str) -> str:
    if re.match(r"(https?|smtps?)://", text):
        _ = urlsplit(text).port  # Raises for a port that is not one.
    return text


def _duration(text: str) -> timedelta:
    if short := re.fullmatch(r"(\d+(?:\.\d+)?)\s*([smhd]?)", text.lower()):
        duration = timedelta(seconds=float(short[1]) * _UNITS[short[2]])
    else:
        duration = msgspec.convert(text, timedelta)  # ISO 8601, such as PT24H.
    if not timedelta(0) < duration <= timedelta(days=36500):
        raise ValueError(text)
    return duration


def _advice(name: str) -> str:
    descriptions = (getattr(meta, "description", None) for meta in get_args(_ANNOTATED[name]))
    return next(filter(None, descriptions), "some text")
