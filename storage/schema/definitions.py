"""Reads the .sql files in storage/, which hold every function, view, trigger and policy.

A statement starts in the first column. A function that is marked `-- @hook a b` becomes two cases
of whatever says `CASE … @hook(arguments) END`. That is how the core calls features without naming
them.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

from storage.errors import StartupError
from storage.schema.migrations import LAST_OF_FORMAT_1, bundled

FOLDER = Path(__file__).parents[1]

_START = r"^(?:CREATE|ALTER|CALL|DO|DROP|GRANT|INSERT|REVOKE)\b"
# Up to the semicolon after which only comments come before the next.
_STATEMENT = re.compile(rf"(?ms){_START}.*?;$(?=(?:\s|^--[^\n]*\n)*(?:\Z|{_START}))")
_ROUTINE = re.compile(r"CREATE ((?:FUNCTION|PROCEDURE|VIEW) \w+)")
_ON_TABLE = re.compile(r"CREATE ((?:POLICY|TRIGGER) \w+).*?\s(ON \w+)", re.DOTALL)
# These belong to the definition before them.
_RIDER = re.compile(
    r"CALL (entrust|expose)|(GRANT|REVOKE) \w+ ON FUNCTION|ALTER TABLE \w+ ENABLE ALWAYS"
)
_MARK = re.compile(r"^-- @(\w+) (.+)\n(?=(?:--.*\n)*CREATE FUNCTION (\w+))", re.MULTILINE)
_HOOK = re.compile(r"(?<=\s)@([a-z_]+)(\(.*?\))(?=\s+END)")


@dataclass(frozen=True)
class Definition:
    # As DROP takes it: "FUNCTION caller", or "POLICY own ON users".
    name: str
    sql: str

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.sql.encode()).hexdigest()


def current(format: int) -> dict[str, Definition]:
    """By name. `format` is that of the database, which SQL can ask for as @format."""

    def expand(hook: re.Match[str]) -> str:
        whens = (f"WHEN '{key}' THEN {call}{hook[2]}" for key, call in cases(hook[1]).items())
        return " ".join(whens)

    found: dict[str, Definition] = {}
    for file, text in _files().items():
        for each in _parse(text, file):
            if each.name in found:
                raise StartupError(f"{file}: {each.name} is defined twice.")
            sql = _HOOK.sub(expand, each.sql).replace("@format", str(format))
            found[each.name] = replace(each, sql=sql)
    return found


@cache
def of_format_1() -> list[Definition]:
    """What a database holds before any definition has been applied to it."""
    return [each for m in bundled() if m.name <= LAST_OF_FORMAT_1 for each in _parse(m.sql)]


def cases(hook: str) -> dict[str, str]:
    """The functions that are marked for this hook, by the value that selects each."""
    return _marks()[hook]


def in_order(definitions: Iterable[Definition]) -> list[Definition]:
    """Each after those that it mentions. Postgres does not look into a quoted body."""
    definitions = list(definitions)
    by_word = {d.name.split()[1]: d for d in definitions if " ON " not in d.name}
    needs = {}
    for each in definitions:
        visible = re.sub(r"\$\$.*?\$\$|--[^\n]*", "", each.sql, flags=re.DOTALL)
        words = re.findall(r"\w+(?=\()|(?<=FROM )\w+|(?<=JOIN )\w+", visible)
        needs[each] = [by_word[word] for word in words if by_word.get(word, each) is not each]
    return list(TopologicalSorter(needs).static_order())


@cache
def _files() -> dict[str, str]:
    files = sorted(FOLDER.rglob("*.sql"))
    return {str(file.relative_to(FOLDER.parent)): file.read_text("utf-8") for file in files}


@cache
def _marks() -> dict[str, dict[str, str]]:
    marks: dict[str, dict[str, str]] = defaultdict(dict)
    for file, text in _files().items():
        for hook, keys, function in _MARK.findall(text):
            for key in keys.split():
                if marks[hook].setdefault(key, function) != function:
                    raise StartupError(f"{file}: two functions are marked `@{hook} {key}`.")
    return marks


def _parse(text: str, file: str | None = None) -> list[Definition]:
    """A `file` of definitions may hold nothing else."""
    found: list[Definition] = []
    for statement in _STATEMENT.findall(text):
        if head := _ROUTINE.match(statement) or _ON_TABLE.match(statement):
            found.append(Definition(" ".join(head.groups()), statement))
        elif found and _RIDER.match(statement):
            found[-1] = replace(found[-1], sql=f"{found[-1].sql}\n{statement}")
        elif file:
            raise StartupError(f"{file}: this belongs in a migration: {statement.splitlines()[0]}")
    if file and (rest := re.sub("--.*", "", _STATEMENT.sub("", text)).strip()):
        raise StartupError(f"{file}: this is not a whole definition: {rest.splitlines()[0]}")
    return found
