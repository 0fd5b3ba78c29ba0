"""Outgoing WebSocket frames. Every packet is kept in this form, so it is encoded only once."""

from collections.abc import Iterator
from struct import Struct

TEXT, BINARY, CLOSE, PONG = 0x81, 0x82, 0x88, 0x8A

_SHORT, _MEDIUM, _LONG = Struct("!BB"), Struct("!BBH"), Struct("!BBQ")


def frame(payload: bytes, kind: int = TEXT) -> bytes:
    size = len(payload)
    if size < 126:
        return _SHORT.pack(kind, size) + payload
    if size < 65536:
        return _MEDIUM.pack(kind, 126, size) + payload
    return _LONG.pack(kind, 127, size) + payload


def unframe(frames: bytes) -> Iterator[tuple[int, bytes, int]]:
    """For polling: each frame's kind, its payload, and the offset at which it ends."""
    end = 0
    while end < len(frames):
        header = {126: _MEDIUM, 127: _LONG}.get(frames[end + 1], _SHORT)
        kind, *_, size = header.unpack_from(frames, end)
        end += header.size + size
        yield kind, frames[end - size : end], end
