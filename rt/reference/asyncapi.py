"""The AsyncAPI document. Each Socket.IO event name is a channel, and an acknowledgement a reply."""

from collections.abc import Iterator
from typing import Any

import rt.socket.sessions  # noqa: F401 (It declares an event.)
from handlers.core.declare import EventType, Operation
from handlers.core.joining import ROOM_KINDS
from handlers.registry import EVENTS, OPERATIONS
from rt.reference.schemas import TEXT, Catalogue, Json, record, rewrite, used_by
from rt.socket.auth import Auth
from storage.errors import Error

_SERVER = {
    "host": "{host}",
    "pathname": "/socket.io",
    "protocol": "socket.io",
    "protocolVersion": "5",
    "description": "Over WebSocket or polling. /socket.io-msgpack is the same in msgpack.",
    "variables": {"host": {"default": "localhost:8000"}},
}
_CONNECTING = (
    "The `auth` of the Socket.IO handshake. Each attempt needs a fresh ticket and the latest "
    "`since`. The reply is the `connect_error` of a refusal."
)


def taken_types() -> Iterator[Any]:
    yield Auth
    yield from (operation.payload for operation in OPERATIONS.values())


def given_types() -> Iterator[Any]:
    yield Error
    yield from (operation.result for operation in OPERATIONS.values())
    yield from (event.data for event in EVENTS.values())
    yield from (state for _, state in ROOM_KINDS.values())


def build(catalogue: Catalogue, info: Json) -> Json:
    channels: Json = {}
    operations: Json = {}

    def add(name: str, part: str, payload: Json) -> Json:
        key = name.replace(":", ".")
        channel = channels.setdefault(key, {"address": name, "messages": {}})
        channel["messages"][part] = {"name": name, "payload": rewrite(payload, _as_draft_7)}
        path = f"#/channels/{key}"
        return {"channel": {"$ref": path}, "messages": [{"$ref": f"{path}/messages/{part}"}]}

    # The server reads a missing ticket only in order to refuse it with a clear message.
    auth = record(**catalogue.expand(Auth)["properties"] | {"ticket": TEXT}) | {
        "required": ["ticket"]
    }
    refusal = record(message=TEXT, data=catalogue.refer(Error))
    operations["connect"] = {
        "action": "receive",
        "description": _CONNECTING,
        **add("connect", "auth", auth),
        "reply": add("connect", "refusal", refusal),
    }
    for name, operation in sorted(OPERATIONS.items()):
        operations[f"call.{name.replace(':', '.')}"] = {
            "action": "receive",
            "title": name,
            "description": operation.description,
            "x-kind": operation.kind,
            **({} if operation.roles is None else {"x-roles": sorted(operation.roles)}),
            **add(name, "call", catalogue.refer(operation.payload)),
            "reply": add(name, "answer", _answer(operation, catalogue)),
        }
    for name, event in sorted(EVENTS.items()):
        operations[f"event.{name.replace(':', '.')}"] = {
            "action": "send",
            "title": name,
            "description": event.description,
            "x-durable": event.durable,
            **add(name, "event", _event(event, catalogue)),
        }
    rooms = {kind: catalogue.refer(state) for kind, (_, state) in sorted(ROOM_KINDS.items())}
    schemas = used_by([channels, rooms], catalogue.components)
    return {
        "asyncapi": "3.0.0",
        "info": info,
        "defaultContentType": "application/json",
        "servers": {"node": _SERVER},
        "channels": dict(sorted(channels.items())),
        "operations": operations,
        # The `state` that room:join gives for each kind of room.
        "x-rooms": rooms,
        "components": {"schemas": {n: rewrite(s, _as_draft_7) for n, s in schemas.items()}},
    }


def declared(document: Json, prefix: str) -> Iterator[tuple[Json, dict[str, Json]]]:
    """Reads a document back: each `call` or `event`, with the schemas of its channel."""
    for key, operation in document["operations"].items():
        if key.startswith(f"{prefix}."):
            messages = document["channels"][key.removeprefix(f"{prefix}.")]["messages"]
            schemas = {part: message["payload"] for part, message in messages.items()}
            if "answer" in schemas:
                schemas["result"] = schemas["answer"]["anyOf"][0]["properties"]["data"]
            yield operation, schemas


def _answer(operation: Operation, catalogue: Catalogue) -> Json:
    return {
        "anyOf": [
            record(ok={"const": True}, data=catalogue.refer(operation.result)),
            record(ok={"const": False}, error=catalogue.refer(Error)),
        ]
    }


def _event(event: EventType[Any], catalogue: Catalogue) -> Json:
    data = catalogue.expand(event.data)
    if not event.durable:
        return data
    position = record(room=TEXT, seq={"type": "integer"})
    return data | {
        "properties": position["properties"] | data["properties"],
        "required": list(dict.fromkeys(position["required"] + data["required"])),
    }


def _as_draft_7(schema: Json) -> Json:
    """AsyncAPI's schemas spell a tuple the older way."""
    if "prefixItems" not in schema:
        return schema
    rest = {key: value for key, value in schema.items() if key != "prefixItems"}
    return rest | {"items": schema["prefixItems"]}
