"""The load generator's socket. It does as little as it can, to leave the cores to the servers."""

import asyncio
import json
from collections.abc import Callable
from typing import Any, cast

_HANDSHAKE = (
    b"GET /socket.io/?EIO=4&transport=websocket HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    b"Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
    b"Sec-WebSocket-Key: c3BvdHRlciBiZW5jaG1hcg==\r\n\r\n"
)


def _ignore(packet: bytes) -> None:
    pass


def _frame(text: bytes) -> bytes:
    # A mask of zeros leaves the payload as it is.
    size = bytes([0x80 | len(text)]) if len(text) < 126 else b"\xfe" + len(text).to_bytes(2)
    return b"\x81" + size + b"\0\0\0\0" + text


class Client(asyncio.Protocol):
    def __init__(self, auth: object, on_event: Callable[[bytes], None]) -> None:
        self.on_event = on_event
        self.on_ack: Callable[[bytes], None] = _ignore
        self.ready: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._auth = auth
        self._unread = b""
        self._upgraded = False
        self._calls = 0

    @classmethod
    async def connect(
        cls, port: int, auth: object, on_event: Callable[[bytes], None] = _ignore
    ) -> "Client":
        client = cls(auth, on_event)
        await asyncio.get_running_loop().create_connection(lambda: client, "127.0.0.1", port)
        await client.ready
        return client

    def call(self, *arguments: bytes) -> None:
        """Each is the JSON array of one call. They leave in one write."""
        frames = []
        for call in arguments:
            self._calls += 1
            frames.append(_frame(b"42%d%s" % (self._calls, call)))
        self.transport.write(b"".join(frames))

    async def ask(self, name: str, payload: object) -> Any:
        answer: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self.on_ack = answer.set_result
        self.call(json.dumps([name, payload]).encode())
        require_ok(ack := await answer)
        self.on_ack = _ignore
        return json.loads(ack[ack.index(b"[") :])[0]["data"]

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.transport.write(_HANDSHAKE)

    def connection_lost(self, exc: Exception | None) -> None:
        if not self.ready.done():
            self.ready.set_exception(ConnectionError("refused"))

    def data_received(self, data: bytes) -> None:
        data, at = self._unread + data, 0
        if not self._upgraded:
            if b"\r\n\r\n" not in data:
                self._unread = data
                return
            if not data.startswith(b"HTTP/1.1 101"):
                self.transport.abort()
                return
            self._upgraded, at = True, data.index(b"\r\n\r\n") + 4
        end = len(data)
        while end - at >= 2:
            size, start = data[at + 1], at + 2
            if size >= 126:
                start += 2 if size == 126 else 8
                size = int.from_bytes(data[at + 2 : start])
            if start + size > end:
                break
            at = start + size
            self._on_packet(data[start:at])
        self._unread = data[at:]

    def _on_packet(self, packet: bytes) -> None:
        kind = packet[:2]
        if kind == b"42":
            if not self.ready.done() and packet.startswith(b'42["ready"'):
                self.ready.set_result(None)
            else:
                self.on_event(packet)
        elif kind == b"43":
            self.on_ack(packet)
        elif kind == b"2":
            self.transport.write(_frame(b"3"))
        elif kind == b"0{":
            self.transport.write(_frame(b"40" + json.dumps(self._auth).encode()))
        elif kind == b"44":
            self.transport.abort()


def require_ok(ack: bytes) -> None:
    if b'"ok":true' not in ack[:30]:
        raise RuntimeError(f"A call was refused: {ack!r}")
