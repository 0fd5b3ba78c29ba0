"""A folder of backups, each named after its time. Other files in it are left alone."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from storage.backups.dumping import DRAFT_PREFIX

_NAME = "spotter-%Y-%m-%dT%H%M%S%z.sql.gz"


def next_file(folder: Path) -> Path:
    return folder / datetime.now(UTC).strftime(_NAME.replace("%z", "Z"))


def newest(folder: Path) -> Path | None:
    made = _made(folder)
    return made[max(made)] if made else None


def due_in(folder: Path, period: timedelta) -> timedelta:
    """By the folder, so that a restart neither repeats a backup nor puts one off."""
    now = datetime.now(UTC)
    return max([timedelta(0), *(at + period - now for at in _made(folder))])


def prune(folder: Path, keep: timedelta) -> list[Path]:
    """Returns the backups that it deleted. What a killed run left behind expires too."""
    oldest = datetime.now(UTC) - keep
    expired = [file for at, file in sorted(_made(folder).items())[:-1] if at < oldest]
    for file in expired:
        file.unlink()
    for draft in folder.glob(f"{DRAFT_PREFIX}*"):
        if draft.stat().st_mtime < oldest.timestamp():
            shutil.rmtree(draft)
    return expired


def _made(folder: Path) -> dict[datetime, Path]:
    """Without those from the future, which a wrong clock made and which would stop all backups."""
    made = {}
    for file in folder.iterdir():
        with suppress(ValueError):
            made[datetime.strptime(file.name, _NAME).astimezone(UTC)] = file
    return {at: file for at, file in made.items() if at <= datetime.now(UTC)}
