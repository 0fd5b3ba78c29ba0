import asyncio
import time

import pytest

from rt.dispatch import lane, pace
from tests.support.world import eventually, new_id, refused


def message(conversation, body, client_id=None):
    return {"conversationId": conversation, "body": body, "clientId": client_id or new_id()}


async def test_an_outbox_is_taken_whole_and_in_order_without_waiting(world):
    async with world.deployment.local_node(RATE_LIMITS="true"):
        a, b, conversation = await world.pair(nodes=(-1, 1))
        acks = []
        for n in range(1, 1101):
            acks.append(await a.socket.emit("chat:send", message(conversation, str(n))))
            if n % 100 == 0:  # An ordinary write between hot ones sees those before it.
                receipt = {"conversationId": conversation, "number": n}
                acks.append(await a.socket.emit("chat:read", receipt))
        assert all(answer["ok"] for answer in await asyncio.gather(*acks))
        await b.hear("chat:read", lambda receipt: receipt["number"] == 1100)
    heard = [(e["message"]["number"], e["message"]["body"]) for e in b.heard("chat:message")]
    assert heard == [(n, str(n)) for n in range(1, 1101)]


async def test_a_sender_past_the_burst_is_paced_not_refused(world, monkeypatch):
    monkeypatch.setattr(pace, "BURST", 5)
    async with world.deployment.local_node(RATE_LIMITS="true"):
        user = await world.user(-1)
        began = time.monotonic()
        acks = [await user.socket.emit("user_loggedin") for _ in range(35)]
        assert all(answer["ok"] for answer in await asyncio.gather(*acks))
        assert time.monotonic() - began >= 0.29


async def test_one_client_id_has_one_effect_even_on_two_nodes_at_once(world):
    a, b, conversation = await world.pair()
    watch = await world.device(a, node=1)
    workout = await a.call("workout:start")
    a_set = {"workoutId": workout["id"], "exerciseId": await a.exercise_id(), "clientId": "set"}
    for name, payload in [
        ("chat:send", message(conversation, "once")),
        ("workout:log", a_set),
        ("workout:start", {"clientId": "start"}),
    ]:
        calls = [phone.call(name, **payload) for phone in (a, watch) * 3]
        results = await asyncio.gather(*calls, watch.over_http(name, **payload))
        assert results == [results[0]] * 7
    await world.settle(a, b)
    assert len(b.heard("chat:message")) == 1
    assert len(a.heard("workout:started")) == 2
    assert len((await a.call("workout:get", workoutId=workout["id"]))["sets"]) == 1


async def test_a_client_id_is_per_user_and_for_one_payload(world):
    a, b, conversation = await world.pair()
    await a.say(conversation, "first", "same")
    assert (await b.say(conversation, "first", "same"))["number"] == 2
    with refused("conflict", "clientId"):
        await a.say(conversation, "second", "same")
    with refused("conflict", "clientId"):
        await a.call("workout:start", clientId="same")


async def test_a_refused_write_does_not_use_up_its_client_id(world):
    a, _, conversation = await world.pair()
    with refused("not_found"):
        await a.say(new_id(), "hello", "kept")
    assert (await a.say(conversation, "hello", "kept"))["number"] == 1


async def test_a_resend_after_a_lost_acknowledgement_returns_the_first_result(world):
    a, b, conversation = await world.pair()
    payload = message(conversation, "through a tunnel")
    await a.socket.emit("chat:send", payload)
    await a.socket.close()
    stored = (await b.hear("chat:message"))["message"]
    await a.connect()
    assert await a.call("chat:send", **payload) == stored


async def test_idempotency_key_stands_for_client_id(world):
    a, _, conversation = await world.pair()
    body, key = {"conversationId": conversation, "body": "hi"}, {"Idempotency-Key": "reply-1"}
    first = await a.request("POST", "/api/ops/chat:send", json=body, headers=key)
    assert await a.say(conversation, "hi", "reply-1") == first
    assert await a.request("POST", "/api/ops/chat:list", headers=key)
    with refused("invalid", "clientId"):
        await a.request("POST", "/api/ops/chat:send", json={**body, "clientId": "2"}, headers=key)
    with refused("invalid"):
        await a.over_http("room:join", room=f"workout:{new_id()}")


async def test_a_held_room_stalls_nobody_else_and_nothing_overtakes(world, monkeypatch):
    monkeypatch.setattr(lane, "PATIENCE", 1.0)
    async with world.deployment.local_node():
        a, b, stuck = await world.pair(nodes=(-1, -1))
        c, _, free = await world.pair(nodes=(-1, -1))
        frozen = await world.connect_sql()
        await frozen.execute(f"BEGIN; SELECT FROM rooms WHERE name = '{b.room}' FOR UPDATE")

        first = message(stuck, "first")
        waiting = await a.socket.emit("chat:send", first)
        await c.say(free)
        error = (await waiting)["error"]
        assert (error["code"], error["retryable"]) == ("unavailable", True)
        await frozen.close()

        with refused("unavailable"):
            await a.say(stuck, "second")
        with refused("unavailable"):
            await a.call("workout:start")
        assert await a.call("chat:list")
        assert (await a.call("chat:send", **first))["number"] == 1
        assert (await a.say(stuck, "second"))["number"] == 2


@pytest.mark.parametrize("delayed_by", ["a slow read", "the network"])
async def test_a_write_sent_before_a_refusal_never_overtakes_however_late(
    world, monkeypatch, delayed_by
):
    monkeypatch.setattr(lane, "PATIENCE", 0.5)
    monkeypatch.setattr(lane, "HOLD", 2)
    async with world.deployment.local_node() as node:
        a, b, chat = await world.pair(nodes=(-1, 0))
        [session] = node.sessions.open
        room, table = await world.connect_sql(), await world.connect_sql()
        await room.execute(f"BEGIN; SELECT FROM rooms WHERE name = '{b.room}' FOR UPDATE")
        first = await a.socket.emit("chat:send", message(chat, "first"))
        uplink, send = asyncio.Queue(), a.socket.websocket.send_str
        if delayed_by == "a slow read":
            await table.execute("BEGIN; LOCK TABLE meals")
            await a.socket.emit("meal:list")
        else:
            a.socket.websocket.send_str = uplink.put
        second = await a.socket.emit("chat:send", message(chat, "second"))
        assert (await first)["error"]["code"] == "unavailable"
        await room.close()

        past_hold = session.age + 4
        await eventually(lambda: session.age >= past_hold)
        await table.close()
        a.socket.websocket.send_str = send
        while not uplink.empty():
            await send(uplink.get_nowait())
        assert (await second).get("error", {}).get("code") == "unavailable"

        async def gives_up_on_both():
            return (await (await a.socket.emit("chat:send", message(chat, "third")))).get("data")

        assert (await eventually(gives_up_on_both))["number"] == 1


async def test_a_write_that_breaks_its_batch_fails_alone(deploy):
    world = deploy(nodes=1)
    world.welcomes = False
    a, b, conversation = await world.pair(nodes=(0, 0))
    await world.sql("ALTER TABLE messages ADD CHECK (body <> 'poison')")
    before = b.last_seq
    bodies = ["one", "poison", "two"]
    acks = [await a.socket.emit("chat:send", message(conversation, body)) for body in bodies]
    answers = await asyncio.gather(*acks)
    assert [answer["ok"] for answer in answers] == [True, False, True]
    await eventually(lambda: len(b.heard("chat:message")) == 2)
    assert [event["seq"] for event in b.heard("chat:message")] == [before + 1, before + 2]


@pytest.mark.parametrize("name", ["chat:send", "chat:read"])
async def test_partners_writing_at_each_other_never_deadlock(world, name):
    world.welcomes = False
    a, b, conversation = await world.pair()
    heads = {user: user.last_seq + 120 for user in (a, b)}
    for _ in range(40):
        await a.say(conversation)

    async def hammer(user):
        for n in range(1, 41):
            receipt = {"conversationId": conversation, "number": n}
            await user.call(
                name, **(receipt if name == "chat:read" else message(conversation, "x"))
            )

    await asyncio.gather(hammer(a), hammer(b))
    for user in (a, b):
        await eventually(lambda user=user: user.last_seq == heads[user])


async def test_repeats_within_one_batch_have_one_effect(world):
    a, _, conversation = await world.pair()
    same = {"conversationId": conversation, "body": "once", "clientId": new_id()}
    payloads = [same, same, same | {"body": "other"}, same | {"clientId": "2"}]
    acks = [await a.socket.emit("chat:send", payload) for payload in payloads]
    first, repeat, clash, second = await asyncio.gather(*acks)
    assert repeat == first and clash["error"]["code"] == "conflict"
    assert second["data"]["number"] == 2


async def test_a_closed_sockets_waiting_writes_end_with_its_login(world, monkeypatch):
    monkeypatch.setattr(pace, "BURST", 1)
    monkeypatch.setattr(pace, "CALLS_PER_SECOND", 5)
    async with world.deployment.local_node(RATE_LIMITS="true") as node:
        user = await world.user(-1)
        for _ in range(500):
            await user.socket.emit("workout:start")
        await user.socket.close()
        await eventually(lambda: not node.sessions.open)
        headers = {"x-refresh-token": user.refresh_token}
        await user.request("POST", "/api/auth/logout", headers=headers)
        await asyncio.wait_for(node.sessions.until_idle(), 15)
    assert 0 < len(await world.sql("SELECT FROM workouts WHERE user_id = $1", user.id)) < 100
