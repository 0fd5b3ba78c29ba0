"""The mailbox of `spotter dev`: a file for each letter, shared by the worker and the nodes."""

from pathlib import Path
from uuid import UUID

import msgspec

from storage.records import Record


class Letter(Record):
    to: str
    subject: str
    text: str


def put(dev_folder: Path, letter_id: UUID, letter: Letter) -> None:
    folder = dev_folder / "mail"
    folder.mkdir(exist_ok=True)
    draft = folder / f"{letter_id}.draft"
    draft.write_bytes(msgspec.json.encode(letter))
    draft.replace(draft.with_suffix(".json"))


def newest_first(dev_folder: Path, to: str | None) -> list[Letter]:
    files = sorted(dev_folder.glob("mail/*.json"), key=lambda file: -file.stat().st_mtime_ns)
    letters = (msgspec.json.decode(file.read_bytes(), type=Letter) for file in files)
    return [letter for letter in letters if to is None or letter.to == to]
