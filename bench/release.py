"""The last release's own code, from git history."""

import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

COMMIT = "6e2c4b6"
PACKAGES = ("rt", "handlers", "rooms", "geo", "storage", "migrations")


def unpack(folder: Path) -> Path:
    """Started in this folder, `python -m rt` is the release."""
    command = ["git", "archive", COMMIT, *PACKAGES]
    archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        raise RuntimeError(f"This needs the history back to {COMMIT}: git fetch --unshallow")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder
