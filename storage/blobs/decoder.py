"""Renders a picture in a process of its own: a damaged HEIC can crash its decoder outright."""

import asyncio
import os
import sys
from contextlib import suppress
from typing import NamedTuple

import msgspec

from storage.errors import Error, Refusal

TIMEOUT = 60
COMMAND = (sys.executable, "-P", "-m", "storage.blobs.images")


class Renditions(NamedTuple):
    picture: bytes
    thumbnail: bytes
    width: int
    height: int


def damaged() -> Refusal:
    return Refusal("invalid", "file must be an undamaged JPEG, PNG, WebP or HEIC picture.", "file")


async def render_apart(upload: bytes) -> Renditions:
    child = await asyncio.create_subprocess_exec(
        *COMMAND,
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.DEVNULL,
        # The node's secrets are not the decoder's business.
        env={
            "PYTHONPATH": os.pathsep.join(sys.path),
            "LD_LIBRARY_PATH": os.environ.get("LD_LIBRARY_PATH", ""),
        },
    )
    try:
        output, _ = await asyncio.wait_for(child.communicate(upload), TIMEOUT)
        answer: Renditions | Error = msgspec.msgpack.decode(output, type=Renditions | Error)
    except (OSError, RuntimeError, msgspec.DecodeError):  # It hung, or it died.
        raise damaged() from None
    finally:
        with suppress(ProcessLookupError):
            child.kill()
        await child.wait()
    if isinstance(answer, Error):
        raise Refusal(answer.code, answer.message, answer.field)
    return answer
