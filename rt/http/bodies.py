"""Reading request bodies within limits, and writing JSON."""

import asyncio

import msgspec
from aiohttp import web

from rt.dispatch.validation import MAX_PAYLOAD_BYTES, parse_json
from storage.errors import Refusal

BODY_TIMEOUT = 60


async def read_body(request: web.Request, most: int) -> bytes:
    too_large = Refusal("too_large", f"The body is {most // 1024} KiB at most.")
    if (request.content_length or 0) > most:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT):
            while chunk := await request.content.readany():
                body += chunk
                if len(body) > most:
                    raise too_large
    except (OSError, web.RequestPayloadError):
        raise Refusal("invalid", "The body did not arrive whole.") from None
    return bytes(body)


async def read_json(request: web.Request) -> object:
    """An empty body is None."""
    body = await read_body(request, MAX_PAYLOAD_BYTES)
    return parse_json(body) if body.strip() else None


def json_response(value: object, status: int = 200) -> web.Response:
    body = msgspec.json.encode(value)
    return web.Response(body=body, status=status, content_type="application/json")
