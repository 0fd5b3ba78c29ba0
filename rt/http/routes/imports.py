"""Uploading a workout history."""

import asyncio
from tempfile import TemporaryFile
from typing import IO

from aiohttp import BodyPartReader, web
from aiohttp.http_exceptions import HttpProcessingError

from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.imports.admission import admission
from handlers.imports.importing import IMPORTS, MAX_FILE_BYTES, ImportResult, import_file
from handlers.imports.parsing.options import Options
from rt.dispatch.validation import quotable, validate
from rt.http.route import route
from storage.errors import Refusal

UPLOAD_TIMEOUT = 300
MAX_FIELDS = 20
MAX_FIELD_BYTES = 1024


@route("POST", "/api/import")
async def import_history(request: web.Request, services: Services, caller: Caller) -> ImportResult:
    """Import a CSV export of Strong, Hevy, FitNotes or Spotter: all that is new, or nothing.

    Multipart: `file`, `tz`, and optionally `weightUnit` (kg, lb), `distanceUnit` (km, mi),
    `dateOrder` (dmy, mdy), `decimalMark` (point, comma), `encoding` and `dryRun`.
    """
    await IMPORTS.spend(services, caller.user_id)
    with admission(services).place(caller.user_id), TemporaryFile() as file:
        # Also from the query, where a dryRun that was ignored would write for real.
        fields = {**request.query, **await _read_form(request, file)}
        given = {name: text.strip() for name, text in fields.items() if text.strip()}
        lowered = {name: text if name == "tz" else text.lower() for name, text in given.items()}
        options = validate(lowered, Options, from_text=True)
        return await import_file(services, caller, file, options)


async def _read_form(request: web.Request, file: IO[bytes]) -> dict[str, str]:
    """Writes the part `file` to the file as it arrives, and returns the options."""
    if request.content_type != "multipart/form-data":
        raise Refusal("invalid", "Send the file as multipart/form-data.", "file")
    if (request.content_length or 0) > MAX_FILE_BYTES + 64 * 1024:
        raise _too_large()
    fields: dict[str, str] = {}
    names: list[str] = []
    try:
        async with asyncio.timeout(UPLOAD_TIMEOUT):
            async for part in await request.multipart():
                if not isinstance(part, BodyPartReader) or len(names) >= MAX_FIELDS:
                    raise Refusal("invalid", f"The form has {MAX_FIELDS} plain fields at most.")
                name = quotable(part.name or "")
                if name in names:
                    raise Refusal("invalid", f"The form has {name} twice.", name)
                names.append(name)
                if name == "file":
                    await _copy(part, file)
                else:
                    fields[name] = await _text(part, name)
    # The multipart reader has no exception of its own for a broken body.
    except (
        TimeoutError, ConnectionError, ValueError, AssertionError, RuntimeError,
        HttpProcessingError, web.RequestPayloadError,
    ):  # fmt: skip
        raise Refusal("invalid", "The form is malformed, or did not arrive whole.") from None
    if "file" not in names:
        raise Refusal("invalid", "file: required.", "file")
    return fields


async def _copy(part: BodyPartReader, file: IO[bytes]) -> None:
    while not part.at_eof():
        file.write(await part.read_chunk(256 * 1024))
        if file.tell() > MAX_FILE_BYTES:
            raise _too_large()


async def _text(part: BodyPartReader, name: str) -> str:
    data = b""
    while not part.at_eof():
        data += await part.read_chunk()
        if len(data) > MAX_FIELD_BYTES:
            raise Refusal("too_large", f"{name} is {MAX_FIELD_BYTES} bytes at most.", name)
    return data.decode(errors="replace")


def _too_large() -> Refusal:
    return Refusal("too_large", f"The file is {MAX_FILE_BYTES // 2**20} MiB at most.", "file")
