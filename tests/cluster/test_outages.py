"""Redis and Postgres going away under a node, and coming back."""

import asyncio
from uuid import uuid4

import pytest

from rt.demo.socket import Socket
from storage import lease
from storage.errors import Refusal
from storage.postgres import Database
from storage.room_log import Signal
from tests.support.metrics import becomes, metric, readiness
from tests.support.proxy import Proxy
from tests.support.world import eventually, new_id, refused


async def typing_crosses(a, b, conversation):
    """Typing is never read from the log, so it shows that the bus itself works."""
    before = len(b.heard("chat:typing"))
    await a.call("chat:typing", conversationId=conversation, typing=True)
    await asyncio.sleep(0.05)
    return len(b.heard("chat:typing")) > before


async def test_with_redis_silent_a_node_is_degraded_and_sockets_keep_working(world):
    async with (
        Proxy(world.deployment.env["REDIS_URL"]) as redis,
        world.deployment.local_node(REDIS_URL=redis.url),
    ):
        a, b, conversation = await world.pair(nodes=(0, -1))
        ticket = await b.ticket()
        redis.discarding = True
        for sender, receiver in ((a, b), (b, a)):
            sent = await sender.say(conversation)
            await receiver.hear(
                "chat:message", lambda e, sent=sent: e["message"] == sent, within=10
            )
        await eventually(lambda: becomes(world, "degraded", -1))

        async def connect():
            world.sockets.append(socket := Socket(await b.open_websocket()))
            await socket.sign_in({"ticket": ticket})

        for needs_redis in (b.ticket, connect):
            with refused("unavailable"):
                await needs_redis()

        redis.discarding = False
        await eventually(lambda: becomes(world, "ok", -1))
        await eventually(lambda: typing_crosses(a, b, conversation))


async def test_a_dropped_subscriber_subscribes_again_and_catches_up(world):
    async with (
        Proxy(world.deployment.env["REDIS_URL"]) as redis,
        world.deployment.local_node(REDIS_URL=redis.url),
    ):
        a, b, conversation = await world.pair(nodes=(0, -1))
        redis.cut()
        await a.say(conversation)
        await b.hear("chat:message", within=10)
        await eventually(lambda: typing_crosses(a, b, conversation))
        assert await b.ticket()


async def test_a_quiet_subscription_is_neither_lost_nor_made_again(world):
    async with world.deployment.local_node() as node:
        a, b, conversation = await world.pair(nodes=(0, -1))
        reconnects = []
        [shard] = node.services.hub.bus._shards
        shard._subscriber._on_connect = lambda: reconnects.append(True)
        await asyncio.sleep(30)  # The quiet is the test.
        assert not reconnects
        await a.call("chat:typing", conversationId=conversation, typing=True)
        await b.hear("chat:typing", within=2)


async def test_a_thousand_publishes_at_once_lose_nothing(world, services):
    user = await world.user()

    async def publish(n):
        assert await services.keys.first_use(new_id(), 1)
        services.hub.publish([Signal(user.room, "test:signal", f'{{"n":{n}}}')])

    await asyncio.gather(*map(publish, range(1000)))
    await eventually(lambda: len(user.heard("test:signal")) == 1000)


async def test_a_node_hears_nothing_of_rooms_that_it_has_no_socket_in(world):
    async with world.deployment.local_node():
        await world.user(-1)
        a, b, conversation = await world.pair()
        before = await metric(world, "bus_received_total", -1)
        for _ in range(20):
            await a.say(conversation)
        await world.settle(a, b)
        assert await metric(world, "bus_received_total", -1) == before
        assert await metric(world, "bus_received_total", 1) >= 20


async def test_with_postgres_gone_calls_are_unavailable_and_never_signed_out(world):
    async with (
        Proxy(world.deployment.database_url) as database,
        world.deployment.local_node(DATABASE_URL=database.url),
    ):
        a, b, conversation = await world.pair(nodes=(-1, 0))
        database.refusing = True
        database.cut()
        for call in (lambda: a.say(conversation, "hi", "1"), lambda: a.call("chat:list"), a.ticket):
            with refused("unavailable") as error:
                await asyncio.wait_for(call(), 5)
            assert error["retryable"] and error["retryAfterMs"]
        assert await readiness(world, -1) == "unavailable"

        database.refusing = False
        await a.say(conversation, "hi", "1")
        await b.hear("chat:message")
        assert await readiness(world, -1) == "ok"


async def test_an_exhausted_pool_refuses_promptly_and_comes_back_whole(cluster, monkeypatch):
    database = await Database.open(cluster.database_url, 3)
    monkeypatch.setattr(lease, "ACQUIRE_TIMEOUT", 0.2)

    async def sleep(seconds, timeout=10):
        async with database.transaction(uuid4(), timeout=timeout) as db:
            return await db.fetchval("SELECT pg_backend_pid() FROM pg_sleep($1)", seconds)

    stuck = [asyncio.create_task(sleep(5, timeout)) for timeout in (1, 10, 10, 10, 10)]
    with pytest.raises(Refusal, match="busy"):
        await asyncio.sleep(0)
        await sleep(0)
    for task in stuck[1:]:
        task.cancel()
    timed_out, *_ = await asyncio.gather(*stuck, return_exceptions=True)
    assert timed_out.code == "unavailable"

    monkeypatch.undo()
    assert len(set(await asyncio.gather(*(sleep(1) for _ in range(3))))) == 3
    await database.close()
