"""The WebSocket transport: an asyncio protocol, with no task and no timer while it is open."""

import asyncio
from contextlib import suppress
from typing import Any, ClassVar, cast

from rt.socket import frames
from rt.socket.aiohttp_internals import FrameReader, WebSocketError, WSMsgType
from rt.socket.transport import (
    CONGESTED_BYTES,
    LINGER,
    MAX_FRAME_BYTES,
    NORMAL,
    TOO_BIG,
    Receiver,
)


class WebSocket(asyncio.Protocol):
    __slots__ = ("_closing", "_is_okhttp", "_reader", "_transport", "receiver")

    may_lose_answers: ClassVar[bool] = False

    def __init__(self, is_okhttp: bool) -> None:
        self._is_okhttp = is_okhttp
        self.receiver: Receiver | None = None
        self._reader: FrameReader | None = FrameReader(self._on_message, MAX_FRAME_BYTES)
        self._closing: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(CONGESTED_BYTES)

    def data_received(self, data: bytes) -> None:
        if self._reader is None:
            return
        try:
            self._reader.feed(data)
        except WebSocketError as error:
            too_big = f"too_large: a frame is {MAX_FRAME_BYTES} bytes at most"
            self._end(error.code, too_big if error.code == TOO_BIG else "invalid: malformed frame")

    def resume_writing(self) -> None:
        if self.receiver:
            self.receiver.on_drained()

    def connection_lost(self, exc: Exception | None) -> None:
        self._reader = None
        if self._closing:
            self._closing.cancel()
        self._end(NORMAL, "")

    def write(self, frames: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(frames)

    def backlog(self) -> int:
        return 0 if self._transport.is_closing() else self._transport.get_write_buffer_size()

    def pause_reading(self) -> None:
        if not self._transport.is_closing():
            self._transport.pause_reading()

    def resume_reading(self) -> None:
        if not self._transport.is_closing():
            self._transport.resume_reading()

    def close(self, code: int, reason: str) -> None:
        self.receiver = None
        if self._reader is None or self._transport.is_closing():
            return
        self._reader = None
        # After a close frame OkHttp stops reading and waits for its app, and the official Java
        # client never answers. The end of the connection is something that it notices.
        if code == NORMAL or not self._is_okhttp:
            self.write(frames.frame(code.to_bytes(2) + reason.encode(), frames.CLOSE))
        # Closing outright with input unread would reset the connection and lose the last words.
        with suppress(OSError, RuntimeError):  # The client may be gone already.
            self._transport.write_eof()
        self.resume_reading()
        self._closing = asyncio.get_running_loop().call_later(LINGER, self._transport.abort)

    def _end(self, code: int, reason: str) -> None:
        if self.receiver:
            self.receiver.close(code, reason)
        self.close(code, reason)

    def _on_message(self, kind: WSMsgType, data: Any) -> None:
        if self.receiver is None:
            return
        if kind is WSMsgType.TEXT or kind is WSMsgType.BINARY:
            self.receiver.on_packet(data, kind is WSMsgType.BINARY)
        elif kind is WSMsgType.PING:
            if self.backlog() < CONGESTED_BYTES:
                self.write(frames.frame(bytes(data), frames.PONG))
        elif kind is WSMsgType.CLOSE:
            self._end(NORMAL, "")
