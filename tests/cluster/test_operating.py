import asyncio
import json

import aiohttp
import pytest

from rt import load
from tests.support.metrics import becomes, metric
from tests.support.world import eventually, new_id, refused


async def test_sigterm_finishes_accepted_writes_and_sends_clients_elsewhere(deploy):
    world = deploy(SHUTDOWN_NOTICE="1s")
    a, b, conversation = await world.pair()
    node = world.deployment.nodes[0]
    holder = await world.connect_sql()
    await holder.execute(f"BEGIN; SELECT FROM rooms WHERE name = '{b.room}' FOR UPDATE")
    payloads = [
        {"conversationId": conversation, "body": "x", "clientId": new_id()} for _ in range(200)
    ]
    acks = [await a.socket.emit("chat:send", payload) for payload in payloads]
    idle = await world.device(a)

    node.ask_to_stop()
    await eventually(lambda: becomes(world, "unavailable"))
    with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
        await a.open_websocket()
    await idle.socket.closed.wait()
    await holder.close()

    assert [answer["data"]["number"] for answer in await asyncio.gather(*acks)] == [*range(1, 201)]
    await a.socket.closed.wait()
    assert a.socket.websocket.close_code == idle.socket.websocket.close_code == 1001
    await eventually(lambda: not node.running)
    assert node.process.returncode == 0
    await b.hear("chat:message", lambda event: event["message"]["number"] == 200)
    assert world.deployment.new_errors() == []


async def test_metrics_count_what_happens_and_are_not_public(world):
    errors = {"operation": "chat:send", "code": "not_found"}
    before = await metric(world, "operation_errors_total", **errors)
    user = await world.user()
    with refused("not_found"):
        await user.say(new_id())
    assert await metric(world, "operation_errors_total", **errors) == before + 1
    assert await metric(world, "operation_seconds_count", operation="chat:send") >= 1
    for name in ("sockets", "rooms", "bus_up", "pool_wait_seconds_count", "loop_lag_seconds_count"):
        assert await metric(world, name) >= 1
    text = await (await world.http.get(f"{user.url}/metrics")).text()
    for name in ("gaps_filled_total", "slow_sockets_closed_total", "job_backlog"):
        assert f"\nspotter_{name}" in text

    proxied = await world.http.get(f"{user.url}/metrics", headers={"X-Forwarded-For": "192.0.2.1"})
    assert proxied.status == 404
    async with world.deployment.local_node(METRICS_TOKEN="scraper"):
        url = f"{world.deployment.urls[-1]}/metrics"
        assert (await world.http.get(url)).status == 404
        assert (
            await world.http.get(url, headers={"Authorization": "Bearer scraper"})
        ).status == 200


async def test_overload_is_shed_while_open_sockets_go_on(world, monkeypatch):
    async with world.deployment.local_node(MAX_SOCKETS="2"):
        a, b, conversation = await world.pair(nodes=(-1, -1))
        full = await world.http.get(f"{a.url}/socket.io/?EIO=4&transport=polling")
        assert full.status == 503 and 1000 <= (await full.json())["retryAfterMs"] <= 5000

        for limit in ("MAX_LOOP_LAG", "MAX_REQUESTS"):
            with monkeypatch.context() as patch:
                patch.setattr(load, limit, -1)
                with refused("unavailable") as error:
                    await a.ticket()
                assert error["retryAfterMs"]
                assert await becomes(world, "ok", -1)
                await a.say(conversation)
                await b.hear("chat:message")
        assert await a.ticket()


async def test_a_node_with_no_room_for_waiting_calls_slows_senders_and_loses_none(
    world, monkeypatch
):
    monkeypatch.setattr(load, "MAX_WAITING_BYTES", 0)
    async with world.deployment.local_node() as node:
        user = await world.user(-1)
        acks = [await user.socket.emit("chat:list") for _ in range(50)]
        assert all(answer["ok"] for answer in await asyncio.gather(*acks))
        assert node.sessions.dispatcher.load.waiting_bytes == 0


async def test_waves_of_aborted_connections_leave_nothing_behind(world):
    a, b, _ = await world.pair()
    workout = await a.call("workout:start", visibility="partners")
    await b.socket.close()

    async def vital_signs():
        names = ("sockets", "rooms", "tasks")
        listeners = [await world.listeners(room) for room in (b.room, workout["room"])]
        return [await metric(world, name, 1) for name in names] + listeners

    async def abort_after(steps, ticket):
        websocket = await b.open_websocket()
        packets = [
            "40" + json.dumps({"ticket": ticket, "since": 0}),
            "421" + json.dumps(["room:join", {"room": workout["room"]}]),
        ]
        for packet in packets[:steps]:
            await websocket.send_str(packet)
        for _ in range(steps):
            await websocket.receive()
        if transport := websocket._writer.transport:
            transport.abort()

    async def is_back(start):
        return all(now <= then for now, then in zip(await vital_signs(), start, strict=True))

    await eventually(lambda: is_back([0, 0, 1000, 0, 0]))
    start = await vital_signs()
    for _ in range(3):
        tickets = [await b.ticket() for _ in range(45)]
        await asyncio.gather(*(abort_after(n % 3, t) for n, t in enumerate(tickets)))
        await eventually(lambda: is_back(start), within=30)


async def test_a_crowd_takes_turns_and_a_slow_request_gives_its_turn_up(world, monkeypatch):
    monkeypatch.setattr(load, "TURNS", 1)
    async with world.deployment.local_node():
        user = await world.user(-1, connect=False)
        _, stalled = await asyncio.open_connection("127.0.0.1", world.deployment.ports[-1])
        stalled.write(b"POST /api/auth/login HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n")
        assert len(set(await asyncio.gather(*(user.ticket() for _ in range(50))))) == 50
        stalled.close()
        monkeypatch.setattr(load, "MAX_WAIT", -1)
        with refused("unavailable"):
            await user.ticket()
