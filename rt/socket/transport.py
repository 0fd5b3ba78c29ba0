"""What the two transports have in common."""

from typing import ClassVar, Protocol

# The largest WebSocket message or polling request. Above the payload limit, so that most oversize
# calls can still be answered.
MAX_FRAME_BYTES = 4 * 1024 * 1024
# A replay pauses above this, far below the backlog that gets a socket closed.
CONGESTED_BYTES = 128 * 1024
# How long a closing transport waits for the client to take its last packets.
LINGER = 5.0

NORMAL, GOING_AWAY, PROTOCOL_ERROR, POLICY, TOO_BIG, TRY_LATER = 1000, 1001, 1002, 1008, 1009, 1013
BY_CLIENT = NORMAL, "closed by the client"


class Transport(Protocol):
    # Whether part of what was written can go missing while the rest arrives.
    may_lose_answers: ClassVar[bool]

    def write(self, frames: bytes) -> None: ...

    def backlog(self) -> int:
        """Bytes written that the client has not taken yet."""

    def pause_reading(self) -> None: ...

    def resume_reading(self) -> None: ...

    def close(self, code: int, reason: str) -> None:
        """Sends what is left first, for up to LINGER."""


class Receiver(Protocol):
    """Whom a transport tells."""

    def on_packet(self, packet: bytes, binary: bool) -> None: ...

    def on_drained(self) -> None: ...

    def close(self, code: int, reason: str) -> None: ...
