"""Reading multipart forms within limits."""

import asyncio
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import IO

from aiohttp import (
    BadContentDispositionHeader,
    BadContentDispositionParam,
    BodyPartReader,
    MultipartReader,
    web,
)
from aiohttp.http import HttpProcessingError

from storage.errors import Refusal

# For the form's boundaries and any other fields.
FORM_ALLOWANCE = 64 * 1024

# These would print the sender's file name.
warnings.filterwarnings("ignore", category=BadContentDispositionHeader)
warnings.filterwarnings("ignore", category=BadContentDispositionParam)


@asynccontextmanager
async def open_form(
    request: web.Request, most: int, timeout: float
) -> AsyncIterator[MultipartReader]:
    """A form with a file of `most` bytes at most, which must be read within the block."""
    if (request.content_length or 0) > most + FORM_ALLOWANCE:
        raise _too_large(most)
    try:
        async with asyncio.timeout(timeout):
            yield await request.multipart()
    # aiohttp reports a malformed form in all these ways.
    except (
        TimeoutError,
        ConnectionError,
        ValueError,
        RuntimeError,
        AssertionError,
        HttpProcessingError,
        web.RequestPayloadError,
    ):
        raise Refusal("invalid", "The form is malformed or did not arrive whole.", "file") from None


async def copy_part(request: web.Request, part: BodyPartReader, file: IO[bytes], most: int) -> None:
    while not part.at_eof():
        file.write(await part.read_chunk(256 * 1024))
        if file.tell() > most or request.content.total_bytes > most + FORM_ALLOWANCE:
            raise _too_large(most)


def _too_large(most: int) -> Refusal:
    return Refusal("too_large", f"The file is {most >> 20} MiB at most.", "file")
