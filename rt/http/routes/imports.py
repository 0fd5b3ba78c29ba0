"""Uploading a workout history."""

from tempfile import TemporaryFile
from typing import IO

from aiohttp import BodyPartReader, web

from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.imports.admission import admission
from handlers.imports.importing import IMPORTS, MAX_FILE_BYTES, ImportResult, import_file
from handlers.imports.parsing.options import Options
from rt.dispatch.validation import quotable, validate
from rt.http.forms import copy_part, open_form
from rt.http.route import route
from storage.errors import Refusal

UPLOAD_TIMEOUT = 300
MAX_FIELDS = 20
MAX_FIELD_BYTES = 1024


@route("POST", "/api/import")
async def import_history(request: web.Request, services: Services, caller: Caller) -> ImportResult:
    """Import a CSV export of another training app, or of Spotter: all that is new, or nothing.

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
    fields: dict[str, str] = {}
    names: list[str] = []
    async with open_form(request, MAX_FILE_BYTES, UPLOAD_TIMEOUT) as form:
        async for part in form:
            if not isinstance(part, BodyPartReader) or len(names) >= MAX_FIELDS:
                raise Refusal("invalid", f"The form has {MAX_FIELDS} plain fields at most.")
            name = quotable(part.name or "")
            if name in names:
                raise Refusal("invalid", f"The form has {name} twice.", name)
            names.append(name)
            if name == "file":
                await copy_part(request, part, file, MAX_FILE_BYTES)
            else:
                fields[name] = await _text(part, name)
    if "file" not in names:
        raise Refusal("invalid", "file: required.", "file")
    return fields


async def _text(part: BodyPartReader, name: str) -> str:
    data = b""
    while not part.at_eof():
        data += await part.read_chunk()
        if len(data) > MAX_FIELD_BYTES:
            raise Refusal("too_large", f"{name} is {MAX_FIELD_BYTES} bytes at most.", name)
    return data.decode(errors="replace")
