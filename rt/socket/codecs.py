"""Socket.IO packets in their two wire formats. Outgoing data is JSON text until it gets here."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol

import msgpack
import msgspec
import socketio

from rt.dispatch.validation import MAX_PAYLOAD_BYTES, Budget, parse_json, too_deep, too_large
from rt.socket.frames import BINARY, frame
from storage.errors import Refusal

CONNECT, DISCONNECT, EVENT, ACK, CONNECT_ERROR, BINARY_EVENT = range(6)


class Packet(NamedTuple):
    type: int
    namespace: str
    ack_id: int | None
    # A Refusal if the envelope could be read but its data could not.
    data: Any


class MalformedPacket(Exception):
    pass


class Codec(Protocol):
    binary: bool

    def decode(self, message: bytes) -> Packet: ...

    def encode(
        self, type: int, data: str = "", ack_id: int | None = None, namespace: str = "/"
    ) -> bytes:
        """The whole WebSocket frame."""


class _Verbatim:
    """Stands in for the json module: outgoing data is JSON already, and we parse the rest."""

    @staticmethod
    def dumps(data: str, separators: object) -> str:
        return data

    @staticmethod
    def loads(text: str) -> str:
        return text


class _TextPacket(socketio.packet.Packet):  # type: ignore[misc]
    json = _Verbatim
    uses_binary_events = False
    # A call with attachments is read, so that it can be refused.
    max_binary_attachment_count = 9999


class JsonCodec:
    """python-socketio builds and parses the packets."""

    binary = False
    _NAMESPACE = re.compile(r"/[!-~]{0,200}")

    def decode(self, message: bytes) -> Packet:
        is_too_large = len(message) > MAX_PAYLOAD_BYTES
        text = (message[:256] if is_too_large else message).decode(errors="surrogateescape")
        try:
            packet = _TextPacket(None, encoded_packet=text)
        except ValueError:
            raise MalformedPacket from None
        type, namespace = packet.packet_type, packet.namespace
        if type not in range(7) or (namespace and not self._NAMESPACE.fullmatch(namespace)):
            raise MalformedPacket
        data: Any
        try:
            if is_too_large:
                raise too_large()
            if type == BINARY_EVENT:
                type = EVENT
                raise Refusal("invalid", "Binary data is not accepted.")
            data = parse_json((packet.data or "null").encode(errors="surrogateescape"))
        except Refusal as refusal:
            data = refusal
        return Packet(type, namespace or "/", packet.id, data)

    def encode(
        self, type: int, data: str = "", ack_id: int | None = None, namespace: str = "/"
    ) -> bytes:
        return frame(f"4{_TextPacket(type, data, namespace, ack_id).encode()}".encode())


_UNDEFINED = object()


class MsgpackCodec:
    """The format of socket.io-msgpack-parser. `undefined` and `Date` mean what they do in JSON.

    python-socketio's class for it sets no bound on a payload's values, and writes `data: null`.
    """

    binary = True

    def decode(self, message: bytes) -> Packet:
        try:
            if len(message) > MAX_PAYLOAD_BYTES:
                raise too_large()
            fields = _unpack(message)
        except Refusal as refusal:
            return Packet(EVENT, "/", _trailing_id(message), refusal)
        except (ValueError, TypeError, msgpack.UnpackException):
            raise MalformedPacket from None
        if not isinstance(fields, dict):
            raise MalformedPacket
        type, namespace, ack_id = fields.get("type"), fields.get("nsp", "/"), fields.get("id")
        if not (isinstance(type, int) and isinstance(ack_id, int | None)):
            raise MalformedPacket
        if not (isinstance(namespace, str) and namespace.isascii()):
            raise MalformedPacket
        return Packet(
            EVENT if type == BINARY_EVENT else type, namespace, ack_id, fields.get("data")
        )

    def encode(
        self, type: int, data: str = "", ack_id: int | None = None, namespace: str = "/"
    ) -> bytes:
        # The JavaScript parser refuses a null where it expects nothing.
        fields: dict[str, object] = {"type": type, "nsp": namespace}
        if data:
            fields["data"] = msgspec.json.decode(data)
        if ack_id is not None:
            fields["id"] = ack_id
        return frame(msgspec.msgpack.encode(fields), BINARY)


def _unpack(message: bytes) -> object:
    budget = Budget()

    def clean_object(fields: dict[str, object]) -> dict[str, object]:
        budget.spend(fields)
        return {name: _plain(value) for name, value in fields.items() if value is not _UNDEFINED}

    def clean_list(items: list[object]) -> list[object]:
        budget.spend(items)
        return [None if value is _UNDEFINED else _plain(value) for value in items]

    try:
        return msgpack.unpackb(
            message,
            unicode_errors="surrogateescape",
            ext_hook=_read_extension,
            object_hook=clean_object,
            list_hook=clean_list,
        )
    except msgpack.StackError:
        raise too_deep() from None


def _read_extension(code: int, data: bytes) -> object:
    """Releases of the parser differ: some have their own forms of undefined and Date."""
    if code == 0 and len(data) == 1:
        return _UNDEFINED
    if code == 0 and len(data) == 8:
        return msgpack.Timestamp.from_unix_nano(int.from_bytes(data, signed=True) * 1_000_000)
    return data


def _plain(value: object) -> object:
    if not isinstance(value, msgpack.Timestamp):
        return value
    try:
        return value.to_datetime().astimezone(UTC).isoformat()
    except (ValueError, OverflowError):
        return datetime.max.replace(tzinfo=UTC).isoformat()


def _trailing_id(message: bytes) -> int | None:
    """Clients write the id after the data, so it can be found when the data cannot be read."""
    unpacker = msgpack.Unpacker()
    unpacker.feed(message.rpartition(b"\xa2id")[2][:9])
    with suppress(ValueError, msgpack.UnpackException):
        if isinstance(ack_id := unpacker.unpack(), int):
            return ack_id
    return None


JSON, MSGPACK = JsonCodec(), MsgpackCodec()
