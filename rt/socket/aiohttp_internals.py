"""All that reaches into aiohttp's internals. pyproject.toml bounds the version for its sake.

aiohttp does the WebSocket handshake and parses frames. Its request, HTTP parser and two tasks would
stay for the life of each socket and triple its memory, so the connection is taken from it.
"""

import asyncio
from collections.abc import Callable
from typing import Any

from aiohttp import web
from aiohttp._websocket.reader import WebSocketDataQueue, WebSocketReader
from aiohttp.http import WebSocketError, WSMsgType

__all__ = ["FrameReader", "WSMsgType", "WebSocketError", "take_over"]


class _Taken(web.WebSocketResponse):
    """A response that has nothing left to write or close."""

    async def write_eof(self) -> None:  # type: ignore[override]
        pass


async def take_over(request: web.Request, protocol: asyncio.Protocol) -> web.StreamResponse:
    """Completes the handshake and gives the connection to `protocol`. Return the response."""
    # Compression costs more CPU than the rest of a delivery, and rules out encoding once.
    response = _Taken(compress=False)
    handler = request.protocol
    await response.prepare(request)
    transport = handler.transport
    if transport is None:
        raise ConnectionResetError
    handler.transport = None
    handler.connection_lost(None)
    transport.set_protocol(protocol)
    protocol.connection_made(transport)
    return response


class _Handover(WebSocketDataQueue):
    """Stands in for the reader's queue, and passes each message on at once."""

    __slots__ = ("receive",)

    receive: Callable[[WSMsgType, Any], None]

    def feed_data(self, data: Any, size: int) -> None:
        self.receive(data.type, data.data)


class FrameReader:
    __slots__ = ("_handover", "_reader")

    def __init__(self, receive: Callable[[WSMsgType, Any], None], max_size: int) -> None:
        self._handover = _Handover(None, max_size, loop=asyncio.get_running_loop())  # type: ignore[arg-type]
        self._handover.receive = receive
        self._reader = WebSocketReader(self._handover, max_size + 1, False, False)

    def feed(self, data: bytes) -> None:
        """Calls `receive` for each whole message, with text as bytes. Raises WebSocketError."""
        if self._reader.feed_data(data)[0] and (error := self._handover.exception()):
            raise error
