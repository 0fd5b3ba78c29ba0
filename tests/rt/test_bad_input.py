import asyncio
import json

import aiohttp
import msgpack
import pytest

from handlers.registry import OPERATIONS
from rt.demo.socket import Socket
from rt.socket import session
from rt.socket.codecs import MSGPACK, MalformedPacket
from rt.socket.transport import MAX_FRAME_BYTES
from tests.support.world import new_id, refused

ID = new_id()
SEND = f'"conversationId":"{ID}","clientId":"c"'
LOG = f'"workoutId":"{ID}","exerciseId":"{ID}"'

CASES = [
    ("chat:send", f'{{{SEND},"body":5}}', "invalid", "body"),
    ("chat:send", f'{{{SEND},"body":""}}', "invalid", "body"),
    ("chat:send", f'{{{SEND},"body":" \\n "}}', "invalid", "body"),
    ("chat:send", f'{{{SEND},"body":"{"x" * 4001}"}}', "invalid", "body"),
    ("chat:send", f'{{{SEND},"body":"a\\u0000b"}}', "invalid", "body"),
    ("chat:send", f'{{{SEND},"body":"half \\ud83d"}}', "invalid", "body"),
    ("chat:send", f'{{{SEND},"body":"a","bdoy":1}}', "invalid", "bdoy"),
    ("chat:send", f'{{{SEND},"body":"a","\\ud83d":1}}', "invalid", "\ufffd"),
    ("chat:send", f'{{"conversationId":"{ID}","body":"a"}}', "invalid", "clientId"),
    ("chat:send", '{"conversationId":"7","clientId":"c","body":"a"}', "invalid", "conversationId"),
    ("chat:send", f'{{{SEND},"body":"a"}}', "not_found", "conversationId"),
    ("chat:send", f'{{{SEND},"body":"{"x" * 600_000}"}}', "too_large", None),
    ("chat:send", '"text"', "invalid", None),
    ("chat:send", "[]", "invalid", None),
    ("chat:send", '{"body":', "invalid", None),
    ("chat:send", '{"a":' * 30 + "1" + "}" * 30, "invalid", "a" + ".a" * 15),
    ("chat:send", "[" * 100_000 + "]" * 100_000, "invalid", None),
    ("chat:send", '{"a":[' + "0," * 50_000 + "0]}", "too_large", None),
    ("profile:update", '{"name":"a\\u001bb"}', "invalid", "name"),
    ("chat:history", f'{{"conversationId":"{ID}","limit":101}}', "invalid", "limit"),
    ("chat:list", '{"cursor":"nonsense"}', "invalid", "cursor"),
    ("workout:log", f'{{{LOG},"weightKg":NaN}}', "invalid", "weightKg"),
    ("workout:log", f'{{{LOG},"weightKg":1e999}}', "invalid", "weightKg"),
    ("workout:log", f'{{{LOG},"weightKg":-Infinity}}', "invalid", "weightKg"),
    ("workout:log", f'{{{LOG},"weightKg":1{"0" * 400}}}', "invalid", "weightKg"),
    ("workout:log", f'{{{LOG},"reps":2.5}}', "invalid", "reps"),
    ("workout:log", f'{{{LOG},"reps":true}}', "invalid", "reps"),
    ("workout:start", '{"startedAt":"0001-01-01T00:00:00+14:00"}', "invalid", "startedAt"),
    ("workout:start", '{"startedAt":"9999-12-31T23:00:00-12:00"}', "invalid", "startedAt"),
    ("workout:start", '{"startedAt":"2024-01-01T10:00:00"}', "invalid", "startedAt"),
    ("preferences:set", '{"activities":["gym","Gym\\n"]}', "invalid", "activities[1]"),
    ("deck:swipe", '{"deckToken":"t","items":[{}]}', "invalid", "items[0].cardId"),
    ("no:such", "{}", "not_found", None),
    ("connect", "{}", "not_found", None),
    ("disconnect", "{}", "not_found", None),
]


async def test_bad_calls_get_the_same_clear_refusal_on_both_transports(world):
    user, partner, conversation = await world.pair()
    before = len(partner.socket.events)
    for name, payload, code, field in CASES:
        error = (await (await user.socket.emit_json(f'["{name}",{payload}]')))["error"]
        assert (error["code"], error.get("field")) == (code, field), payload[:200]
        assert error["message"] and error["retryable"] is False
        with refused(code, field):
            await user.request("POST", f"/api/ops/{name}", data=payload.encode())

    await user.say(conversation)
    await partner.hear("chat:message")
    assert [name for name, _ in partner.socket.events[before:] if name != "presence:changed"] == [
        "chat:message"
    ]


async def test_no_operation_fails_inside_on_a_payload_of_the_wrong_shape(world):
    user = await world.user()
    for name, operation in OPERATIONS.items():
        for field in operation.payload.__struct_encode_fields__:
            answer = await (await user.socket.emit(name, {field: [[{"x": None}]]}))
            assert answer["error"]["code"] == "invalid", (name, field, answer)


@pytest.mark.parametrize("arguments", ["[]", "[7]", "{}", '["chat:list",{},{}]', "["])
async def test_a_call_without_a_proper_name_and_payload_is_answered(world, arguments):
    user = await world.user()
    assert (await (await user.socket.emit_json(arguments)))["error"]["code"] == "invalid"


async def test_no_payload_and_whole_floats_are_fine(world):
    user = await world.user()
    assert (await (await user.socket.emit("chat:list")))["ok"]
    assert (await (await user.socket.emit_json('["chat:list",{"limit":8.0}]')))["ok"]
    assert await (await user.socket.emit("user_loggedin")) == {"ok": True, "data": {}}


@pytest.mark.parametrize(
    ("frame", "code"),
    [("4" * (MAX_FRAME_BYTES + 1), 1009), ("junk", 1002), ("4x", 1002), ("42" * 10_000, 1009)],
    ids=["oversize", "not Engine.IO", "not Socket.IO", "large from a stranger"],
)
async def test_a_frame_that_cannot_be_answered_closes_with_the_cause(world, frame, code):
    websocket = await world.phone().open_websocket()
    await websocket.receive()
    await websocket.send_str(frame)
    closing = await websocket.receive()
    assert (closing.type, closing.data) == (aiohttp.WSMsgType.CLOSE, code)
    assert closing.extra.startswith(("invalid", "too_large"))


async def test_a_socket_that_never_signs_in_is_refused_and_closed(world, monkeypatch):
    monkeypatch.setattr(session, "SIGN_IN_DEADLINE", 1)
    async with world.deployment.local_node() as node:
        socket = Socket(await world.phone(-1).open_websocket())
        with refused("unauthenticated"):
            await socket.call("chat:list")
        await asyncio.wait_for(socket.closed.wait(), 10)
        assert not node.sessions.open


@pytest.mark.parametrize("auth", [None, {}, {"ticket": 7}, {"ticket": "made up"}, [], "text"])
async def test_a_bad_ticket_is_called_invalid(world, auth):
    socket = Socket(await world.phone().open_websocket())
    world.sockets.append(socket)
    with refused("unauthenticated") as error:
        await socket.sign_in(auth)
    assert "invalid" in error["message"]


async def test_msgpack_reads_the_older_forms_of_undefined_and_date(world):
    user = await world.user(connect=False)
    url = f"{user.url}/socket.io-msgpack/?EIO=4&transport=websocket"
    async with world.http.ws_connect(url) as websocket:

        async def exchange(**packet):
            await websocket.send_bytes(msgpack.packb({"nsp": "/", **packet}))
            return msgpack.unpackb(await websocket.receive_bytes())

        assert json.loads((await websocket.receive_str())[1:])["pingInterval"] == 25_000
        undefined = msgpack.ExtType(0, b"\0")
        await exchange(type=0, data={"ticket": await user.ticket(), "since": undefined})
        await websocket.receive_bytes()
        date = msgpack.ExtType(0, (1_700_000_000_123).to_bytes(8))
        payload = {"startedAt": date, "visibility": undefined, "typo": undefined}
        _, started = (await exchange(type=2, data=["workout:start", payload]))["data"]
        assert started["workout"]["startedAt"] == "2023-11-14T22:13:20.123000Z"
        assert started["workout"]["visibility"] == "private"


@pytest.mark.parametrize("data", [[[]] * 60_000, "x" * 600_000], ids=["many values", "many bytes"])
def test_msgpack_that_would_be_slow_to_read_is_refused_with_its_id(data):
    packet = MSGPACK.decode(msgpack.packb({"type": 2, "data": data, "id": 7, "nsp": "/"}))
    assert (packet.ack_id, packet.data.code) == (7, "too_large")


def test_msgpack_keys_must_be_text():
    with pytest.raises(MalformedPacket):
        MSGPACK.decode(msgpack.packb({"type": 2, "data": {msgpack.Timestamp(1): 1}}))
