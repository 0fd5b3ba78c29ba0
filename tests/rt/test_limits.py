"""The transports' limits, each at its value and one past it."""

import json

from handlers.core import joining
from rt.dispatch import committer
from rt.dispatch.validation import MAX_DEPTH, MAX_PAYLOAD_BYTES
from rt.socket.transport import MAX_FRAME_BYTES
from tests.support.world import refused


def padded(text, size):
    return text[:-1] + " " * (size - len(text)) + text[-1]


async def test_the_size_of_a_payload_and_of_a_frame(world):
    user = await world.user()

    async def over_socket(size):
        # The packet's type and a one-digit id come on top, and so does Engine.IO's type in a frame.
        answer = await (await user.socket.emit_json(padded('["chat:list"]', size - 2)))
        return answer["ok"] or answer["error"]["code"]

    assert await over_socket(MAX_PAYLOAD_BYTES) is True
    assert await over_socket(MAX_PAYLOAD_BYTES + 1) == "too_large"
    assert await over_socket(MAX_FRAME_BYTES - 1) == "too_large"
    assert await user.request("POST", "/api/ops/chat:list", data=padded("{}", MAX_PAYLOAD_BYTES))
    with refused("too_large"):
        await user.request("POST", "/api/ops/chat:list", data=padded("{}", MAX_PAYLOAD_BYTES + 1))


async def test_the_depth_of_a_body(world):
    user = await world.user(connect=False)

    def nested(depth):
        return json.loads('{"a":' * depth + "1" + "}" * depth)

    body = {"identifier": user.username, "password": "wrong password"}
    with refused("unauthenticated"):
        await user.request("POST", "/api/auth/login", json=body | nested(MAX_DEPTH))
    with refused("invalid"):
        await user.request("POST", "/api/auth/login", json=body | nested(MAX_DEPTH + 1))


async def test_the_length_of_a_message_and_of_a_client_id(world):
    a, _, conversation = await world.pair()
    assert await a.say(conversation, "🏋" * 4000, "c" * 64)
    with refused("invalid", "body"):
        await a.say(conversation, "🏋" * 4001)
    with refused("invalid", "clientId"):
        await a.say(conversation, "hi", "c" * 65)


async def test_the_rooms_of_a_socket(world, monkeypatch):
    monkeypatch.setattr(joining, "MAX_ROOMS_PER_SOCKET", 2)
    async with world.deployment.local_node():
        user = await world.user(-1)
        rooms = [(await user.call("workout:start"))["room"] for _ in range(3)]
        for room in (rooms[0], rooms[1], rooms[1]):
            await user.call("room:join", room=room)
        with refused("too_large", "room"):
            await user.call("room:join", room=rooms[2])
        await user.call("room:leave", room=rooms[0])
        assert await user.call("room:join", room=rooms[2])


async def test_the_hot_writes_that_may_wait(world, monkeypatch):
    async with world.deployment.local_node():
        a, _, conversation = await world.pair(nodes=(-1, 0))
        monkeypatch.setattr(committer, "MAX_WAITING_GROUPS", 0)
        with refused("unavailable") as error:
            await a.say(conversation, "hi", "1")
        assert error["retryAfterMs"] >= 1000
        monkeypatch.setattr(committer, "MAX_WAITING_GROUPS", 1)
        assert await a.say(conversation, "hi", "1")
