"""An Engine.IO v4 socket: heartbeat, one write for each turn of the loop, and a bounded backlog."""

import asyncio
from abc import ABC, abstractmethod

import msgspec

from rt import metrics
from rt.socket.frames import frame
from rt.socket.transport import (
    BY_CLIENT,
    CONGESTED_BYTES,
    MAX_FRAME_BYTES,
    POLICY,
    PROTOCOL_ERROR,
    Transport,
)

PING_INTERVAL, PING_TIMEOUT = 25, 20
# A socket further behind than this is closed. It loses nothing: it resumes with `since`.
MAX_BACKLOG_BYTES = 1024 * 1024

CLOSE, PING, NOOP = frame(b"1"), frame(b"2"), frame(b"6")


class Flusher:
    """Writes out every socket that has something queued, once the current turn is over."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._due: list[EngineSocket] = []

    def add(self, socket: "EngineSocket") -> None:
        if not self._due:
            self._loop.call_soon(self._flush)
        self._due.append(socket)

    def _flush(self) -> None:
        due, self._due = self._due, []
        for socket in due:
            socket.flush()


class EngineSocket(ABC):
    __slots__ = (
        "_drained",
        "_flusher",
        "_paused",
        "_queued",
        "_silent_for",
        "_slack",
        "age",
        "closed",
        "pongs_due",
        "transport",
    )

    def __init__(self, transport: Transport, flusher: Flusher) -> None:
        self.transport = transport
        self.closed = False
        # In seconds, counted by `tick`, so that a pause of this process is nobody's silence.
        self.age = self._silent_for = 0
        self.pongs_due = 0
        self._flusher = flusher
        self._queued: list[bytes] = []
        self._slack = 0
        self._drained: asyncio.Event | None = None
        self._paused = False

    @abstractmethod
    def on_message(self, message: bytes, binary: bool) -> None: ...

    @abstractmethod
    def on_closed(self) -> None: ...

    def open(self, sid: str, upgrades: list[str]) -> None:
        terms = {
            "sid": sid,
            "upgrades": upgrades,
            "pingInterval": PING_INTERVAL * 1000,
            "pingTimeout": PING_TIMEOUT * 1000,
            "maxPayload": MAX_FRAME_BYTES,
        }
        self.transport.write(frame(b"0" + msgspec.json.encode(terms)))

    def send(self, packet: bytes) -> None:
        if not self._queued:
            self._flusher.add(self)
        self._queued.append(packet)

    def send_answer(self, packet: bytes) -> None:
        """A large answer that the client asked for does not count as falling behind."""
        if len(packet) > CONGESTED_BYTES:
            self._slack = max(self._slack, len(packet))
        self.send(packet)

    def flush(self) -> None:
        queued, self._queued = self._queued, []
        if self.closed or not queued:
            return
        transport = self.transport
        if transport.backlog() > MAX_BACKLOG_BYTES + self._slack:
            metrics.SLOW_SOCKETS.inc()
            self.close(POLICY, "too slow: reconnect with since")
            return
        transport.write(b"".join(queued))
        if self._drained and not self.is_congested():
            self.on_drained()

    def is_congested(self) -> bool:
        waiting = self.transport.backlog() + sum(map(len, self._queued))
        return waiting > CONGESTED_BYTES and not self.closed

    async def drained(self) -> None:
        while self.is_congested():
            self._drained = self._drained or asyncio.Event()
            await self._drained.wait()

    def on_drained(self) -> None:
        self._slack = 0
        if self._drained:
            self._drained.set()
            self._drained = None

    def on_packet(self, packet: bytes, binary: bool) -> None:
        if self.closed:
            return
        self._silent_for = 0
        if binary:
            self.on_message(packet, True)
        elif packet[:1] == b"4":
            self.on_message(packet[1:], False)
        elif packet == b"1":
            self.close(*BY_CLIENT)
        elif packet[:1] == b"3":
            self.pongs_due = max(self.pongs_due - 1, 0)
        elif packet[:1] != b"6":
            self.close(PROTOCOL_ERROR, "invalid: not an Engine.IO v4 packet")

    def set_paused(self, paused: bool) -> None:
        if paused != self._paused and not self.closed:
            self._paused = paused
            (self.transport.pause_reading if paused else self.transport.resume_reading)()

    def switch_to(self, transport: Transport) -> None:
        self.transport, self._paused = transport, False
        self.on_drained()

    def tick(self) -> None:
        """Call once a second."""
        self.age += 1
        # While we are not reading, silence is our own doing, unless the client is not reading.
        if not self._paused or self.transport.backlog():
            self._silent_for += 1
        if self._silent_for > PING_INTERVAL + PING_TIMEOUT:
            self.close(POLICY, "ping timeout")
        elif self.age % PING_INTERVAL == 0:
            self.ping()

    def ping(self) -> None:
        self.pongs_due += 1
        self.send(PING)

    def close(self, code: int, reason: str) -> None:
        if self.closed:
            return
        self.closed = True
        self.on_drained()
        self.on_closed()
        last_words, self._queued = b"".join(self._queued), []
        self.transport.write(last_words)
        self.transport.close(code, reason)
