"""A copy of the database on production's Redis, and limits while Redis is gone."""

import asyncio

import pytest

from tests.support.deployment import Deployment, execute
from tests.support.proxy import Proxy
from tests.support.world import PASSWORD, World, refused


@pytest.mark.parametrize("same_number", [False, True])
async def test_a_copy_and_its_original_never_hear_each_other(deploy, stack, tmp_path, same_number):
    real = deploy(nodes=1, MAX_SOCKETS_PER_USER=1)
    a, b, conversation = await real.pair(nodes=(0, 0))
    for child in (*real.deployment.nodes, *real.deployment.workers):
        child.ask_to_stop()
        await asyncio.to_thread(child.stop)
    cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{}'"
    await execute(stack.database_url, cut.format(real.deployment.database))
    env = {"REDIS_URL": real.deployment.env["REDIS_URL"]} if same_number else {}
    staging = World(
        Deployment(stack, real.deployment.database, tmp_path, 1, 0, MAX_SOCKETS_PER_USER=1, **env)
    )
    try:
        staging.deployment.start(), real.deployment.start()
        await a.connect(), await b.connect()
        a_copy, b_copy = await staging.device(a), await staging.device(b)

        for sender, body in ((a_copy, "staging"), (a, "production")):
            await sender.call("chat:typing", conversationId=conversation, typing=True)
            await sender.say(conversation, body)
        for world, reader, body in ((real, b, "production"), (staging, b_copy, "staging")):
            await reader.hear("chat:message")
            await world.settle(reader)
            assert [event["message"]["body"] for event in reader.heard("chat:message")] == [body]
            assert len(reader.heard("chat:typing")) == 1

        # Both databases have this login, and both users' training is at the same version.
        a_copy.ticket = a.ticket
        with refused("unauthenticated", "ticket"):
            await a_copy.connect()
        for user, name in ((b_copy, "staging"), (b, "production")):
            entries = [{"exerciseId": await user.exercise_id(), "sets": [5]}]
            await user.call("plan:save", splits=[{"name": name, "exercises": entries}])
            assert name in str(await user.call("plan:get"))
    finally:
        await staging.close()
        staging.deployment.stop()


async def test_passwords_are_limited_while_redis_is_gone(world):
    user = await world.user(connect=False)
    async with (
        Proxy(world.deployment.env["REDIS_URL"]) as redis,
        world.deployment.local_node(REDIS_URL=redis.url, RATE_LIMITS="true", DPOP_ENABLED="false"),
    ):
        redis.refusing = True
        redis.cut()

        async def guess(password):
            body = {"identifier": user.username, "password": password}
            url = f"{world.deployment.urls[-1]}/api/auth/login"
            return (await world.http.post(url, json=body)).status

        assert [await guess("wrong") for _ in range(9)] == [401] * 9
        assert await guess(PASSWORD) == 200
        assert [await guess("wrong") for _ in range(40)] == [401] * 10 + [429] * 30
