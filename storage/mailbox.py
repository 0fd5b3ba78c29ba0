"""The mailbox of `spotter dev`: a file for each letter or push, shared by worker and nodes."""

from pathlib import Path
from typing import Any, TypeVar
from uuid import UUID

import msgspec

from storage.records import Record


class Letter(Record):
    to: str
    subject: str
    text: str


class Push(Record):
    to: str
    title: str
    body: str
    data: dict[str, Any]
    collapse_id: str | None = None
    badge: int | None = None


Item = TypeVar("Item", Letter, Push)

_FOLDERS = {Letter: "mail", Push: "push"}


def put(dev_folder: Path, item_id: UUID | int, item: Letter | Push) -> None:
    folder = dev_folder / _FOLDERS[type(item)]
    folder.mkdir(exist_ok=True)
    draft = folder / f"{item_id}.draft"
    draft.write_bytes(msgspec.json.encode(item))
    draft.replace(draft.with_suffix(".json"))


def newest_first(dev_folder: Path, to: str | None) -> list[Letter]:
    return _read(dev_folder, Letter, to)


def newest_pushes_first(dev_folder: Path, to: str | None) -> list[Push]:
    return _read(dev_folder, Push, to)


def _read(dev_folder: Path, kind: type[Item], to: str | None) -> list[Item]:
    found = dev_folder.glob(f"{_FOLDERS[kind]}/*.json")
    files = sorted(found, key=lambda file: -file.stat().st_mtime_ns)
    items = (msgspec.json.decode(file.read_bytes(), type=kind) for file in files)
    return [item for item in items if to is None or item.to == to]
