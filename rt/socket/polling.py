"""The long-polling transport, and its upgrade to WebSocket."""

import asyncio
import base64
import binascii
from collections.abc import Callable
from itertools import islice
from typing import ClassVar

from rt.socket import frames
from rt.socket.engine import CLOSE, NOOP, EngineSocket
from rt.socket.transport import BY_CLIENT, CONGESTED_BYTES, LINGER, NORMAL, PROTOCOL_ERROR
from rt.socket.websocket import WebSocket
from storage.errors import Refusal

SEPARATOR = b"\x1e"
UPGRADE_TIMEOUT = 10.0
# A post of nothing but tiny packets must not hold up the loop.
PACKETS_PER_TURN = 200


def no_such_socket() -> Refusal:
    return Refusal("invalid", "This node has no such socket. Connect again.", "sid")


class Polling:
    may_lose_answers: ClassVar[bool] = True

    def __init__(self, forget: Callable[[], object]) -> None:
        """`forget` is called once no more requests are expected."""
        self.socket: EngineSocket
        self._forget = forget
        self._unsent = bytearray()
        self._wake_poll = asyncio.Event()
        self._may_read = asyncio.Event()
        self._may_read.set()
        self._polling = self._posting = self._probed = self._closed = self._is_broken = False
        # What ends the open poll once the socket is closed.
        self._farewell = CLOSE
        self._upgrade: _Upgrade | None = None

    def write(self, frames: bytes) -> None:
        self._unsent += frames
        self._wake_poll.set()

    def backlog(self) -> int:
        return len(self._unsent)

    def pause_reading(self) -> None:
        self._may_read.clear()

    def resume_reading(self) -> None:
        self._may_read.set()

    def close(self, code: int, reason: str) -> None:
        self._closed, self._is_broken = True, code == PROTOCOL_ERROR
        if (code, reason) == BY_CLIENT:
            self._farewell = NOOP
            self._unsent.clear()
        self._wake_poll.set()
        self.resume_reading()
        asyncio.get_running_loop().call_later(LINGER, self._forget)

    async def poll(self, most_packets: int | None) -> bytes:
        """What it returns is taken as delivered. If that fails, close the socket."""
        if self._closed and not self._unsent:
            raise no_such_socket()
        if self._polling:
            raise self._broken("two polls at once")
        self._polling = True
        try:
            if not (self._unsent or self._probed):
                self._wake_poll.clear()
                await self._wake_poll.wait()
        finally:
            self._polling = False
        # CLOSE comes alone, or the JavaScript client acts on it before the packets ahead of it.
        unsent = bytes(self._unsent) or (self._farewell if self._closed else NOOP)
        packets, taken = [], 0
        for kind, payload, end in islice(frames.unframe(unsent), most_packets):
            packets.append(b"b" + base64.b64encode(payload) if kind == frames.BINARY else payload)
            taken = end
        del self._unsent[:taken]
        if len(self._unsent) <= CONGESTED_BYTES:
            self.socket.on_drained()
        return SEPARATOR.join(packets)

    async def post(self, body: bytes) -> None:
        """Returns once the socket has room for more, which holds the client's next request back."""
        if self.socket.closed:
            raise no_such_socket()
        if self._posting:
            raise self._broken("two posts at once")
        self._posting = True
        try:
            for count, packet in enumerate(body.split(SEPARATOR), 1):
                if count % PACKETS_PER_TURN == 0:
                    await asyncio.sleep(0)
                await self._may_read.wait()
                if self.socket.closed:
                    raise no_such_socket()
                binary = packet.startswith(b"b")
                self.socket.on_packet(base64.b64decode(packet[1:]) if binary else packet, binary)
        except binascii.Error:
            raise self._broken("malformed base64") from None
        finally:
            self._posting = False
        if self._is_broken:
            raise no_such_socket()

    def lose(self, cause: str) -> None:
        """An answer may not have reached the client, so nothing that follows it may."""
        self.socket.close(PROTOCOL_ERROR, cause)
        self._unsent.clear()

    def offer_upgrade(self, websocket: WebSocket) -> None:
        if self._upgrade or self._closed:
            websocket.close(PROTOCOL_ERROR, "invalid: this socket cannot upgrade")
        else:
            websocket.receiver = self._upgrade = _Upgrade(self, websocket)

    def on_probe(self) -> None:
        """The client switches only once its poll has returned."""
        self._probed = True
        self._wake_poll.set()

    def on_upgrade(self, websocket: WebSocket) -> None:
        if self._closed:
            websocket.close(NORMAL, "")
            return
        self.on_probe()  # A client that skipped the probe may still have a poll open.
        self._forget()
        websocket.write(bytes(self._unsent))
        self._unsent.clear()
        websocket.receiver = self.socket
        self.socket.switch_to(websocket)
        self.resume_reading()

    def on_upgrade_failed(self) -> None:
        self._upgrade, self._probed = None, False

    def _broken(self, cause: str) -> Refusal:
        self.lose(cause)
        return Refusal("invalid", f"The socket was closed: {cause}.")


class _Upgrade:
    """Receives from a WebSocket that is on trial."""

    def __init__(self, polling: Polling, websocket: WebSocket) -> None:
        self._polling = polling
        self._websocket = websocket
        self._timeout = asyncio.get_running_loop().call_later(
            UPGRADE_TIMEOUT, self.close, PROTOCOL_ERROR, "invalid: the upgrade took too long"
        )

    def on_packet(self, packet: bytes, binary: bool) -> None:
        if packet == b"2probe":
            self._websocket.write(frames.frame(b"3probe"))
            self._polling.on_probe()
        elif packet == b"5":
            self._timeout.cancel()
            self._polling.on_upgrade(self._websocket)
        else:
            self.close(PROTOCOL_ERROR, "invalid: expected a probe")

    def on_drained(self) -> None:
        pass

    def close(self, code: int, reason: str) -> None:
        self._timeout.cancel()
        self._websocket.close(code, reason)
        self._polling.on_upgrade_failed()
