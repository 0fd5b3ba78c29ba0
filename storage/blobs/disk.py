"""Files in a folder that the nodes and the workers share."""

import asyncio
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from storage.blobs.store import store_failed

T = TypeVar("T")


@dataclass(frozen=True)
class DiskStore:
    folder: Path

    def report_if_unusable(self) -> None:
        folder = self.folder.absolute()
        nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
            store_failed("disk", "STORAGE_DIR: it is no folder that this user may write")

    async def put(self, key: str, data: bytes, content_type: str) -> None:
        """Needs no draft: a key is new, and is not served until its row says so."""

        def write() -> None:
            file = self.folder / key
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.parent.mkdir(parents=True, exist_ok=True)
            with file.open("wb") as output:
                output.write(data)
                output.flush()
                os.fsync(output.fileno())

        await _in_thread(write)

    async def get(self, key: str, url: str | None) -> bytes | None:
        def read() -> bytes | None:
            try:
                return (self.folder / key).read_bytes()
            except FileNotFoundError:
                return None

        return await _in_thread(read)

    async def delete(self, key: str) -> None:
        def unlink() -> None:
            # Otherwise a worker that lacks the nodes' folder would take every file for deleted.
            self.folder.stat()
            (self.folder / key).unlink(missing_ok=True)

        await _in_thread(unlink)


async def _in_thread(action: Callable[[], T]) -> T:
    try:
        return await asyncio.to_thread(action)
    except OSError as error:
        raise store_failed("disk", f"STORAGE_DIR: {error.strerror}") from None
