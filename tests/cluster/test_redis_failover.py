"""Redis's replica takes over, and nobody restarts anything."""

import asyncio
from contextlib import suppress

from rt.demo.socket import Refused
from tests.support.failover import RedisPair
from tests.support.metrics import becomes
from tests.support.proxy import Proxy
from tests.support.world import eventually


async def works_again(world, a, b, conversation):
    async def has_ticket(user):
        with suppress(Refused):
            return await user.ticket()

    async def typing_crosses():
        before = len(b.heard("chat:typing"))
        await a.call("chat:typing", conversationId=conversation, typing=True)
        await asyncio.sleep(0.05)
        return len(b.heard("chat:typing")) > before

    for node, user in enumerate((a, b)):
        await eventually(lambda node=node: becomes(world, "ok", node))
        await eventually(lambda user=user: has_ticket(user))
    await eventually(typing_crosses)


async def test_the_old_primary_lives_on_as_a_replica_and_the_name_moves(deploy, tmp_path):
    async with RedisPair(tmp_path, watched=False) as redis, Proxy(redis.urls[0]) as name:
        world = deploy(start=False, REDIS_URL=name.url)
        await world.deployment.start_async()
        a, b, conversation = await world.pair()
        await redis.clients[0].execute_command("FAILOVER")
        for node in (0, 1):
            await eventually(lambda node=node: becomes(world, "degraded", node))
        await eventually(lambda: "REDIS_URL: Redis is read-only" in world.deployment.logs())
        await a.say(conversation)
        await b.hear("chat:message")
        name.move_to(redis.urls[1])
        await works_again(world, a, b, conversation)


async def test_a_sentinel_names_the_new_primary(deploy, tmp_path):
    async with RedisPair(tmp_path, watched=True) as redis:
        world = deploy(REDIS_URL=redis.url, own_redis_url=redis.urls[0])
        a, b, conversation = await world.pair()
        assert "db2" in await redis.clients[0].info("keyspace")
        await redis.fail_over()
        await works_again(world, a, b, conversation)
