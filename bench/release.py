"""The last release's own code, or a later commit's, from git history."""

import os
import subprocess
import sys
import tarfile
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

COMMIT = "6e2c4b6"
PACKAGES = ("rt", "handlers", "rooms", "geo", "storage", "migrations")


def unpack(folder: Path, commit: str = COMMIT) -> Path:
    """Started in this folder, `python -m rt` is that commit."""
    command = ["git", "archive", "--end-of-options", commit, *PACKAGES]
    archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        raise RuntimeError(
            f"{commit} is not in this history. In a shallow clone: git fetch --unshallow"
        )
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def upgrade(folder: Path, env: Mapping[str, str]) -> None:
    """Takes a database of the release as far as the commit in this folder knows."""
    finish = ["--finish"] if any(folder.glob("migrations/*.finish.sql")) else []
    command = [sys.executable, "-m", "rt", "migrate", *finish]
    subprocess.run(
        command, cwd=folder, env={**os.environ, **env}, stdout=subprocess.DEVNULL, check=True
    )
