import asyncio
import gzip
from datetime import timedelta
from uuid import UUID

import pytest

from rt.embedded.processes import free_port
from storage import cache
from storage.records import Record
from storage.redis import KeyStore
from tests.handlers.training.helpers import ago, log, save

READS = ("plan:get", "tracking:get", "analytics:get")


async def fetch(user, name):
    response = await user.send("POST", f"/api/ops/{name}")
    assert response.status == 200
    return response.headers.get("X-Cache"), await response.json()


async def test_no_write_leaves_a_cached_answer_stale(world):
    user = await world.user()
    other_node = await world.device(user, node=1, connect=False)

    async def check():
        for name in READS:
            key = cache.key(name.removesuffix(":get"), UUID(user.id))
            outcome, after_write = await fetch(other_node, name)
            assert outcome == "MISS"
            assert await fetch(user, name) == ("HIT", after_write)
            await world.redis.delete(key)
            assert await fetch(user, name) == ("MISS", after_write)

    await check()
    legs = {"name": "Legs", "exercises": [{"exerciseId": await user.exercise_id(), "sets": [5]}]}
    plan = (await user.call("plan:save", splits=[legs]))["plan"]
    await check()
    workout = await user.call("workout:start", splitId=plan["splits"][0]["id"])
    await check()
    of = {"workoutId": workout["id"]}
    set_id = (await log(user, workout, reps=5, weightKg=100))["id"]
    for name, payload in [
        ("set:update", {**of, "setId": set_id, "reps": 6}),
        ("workout:finish", of),
        ("workout:log", {**of, "exerciseId": await user.exercise_id(), "reps": 1, "weightKg": 150}),
        ("workout:update", {**of, "startedAt": ago(days=2)}),
        ("set:delete", {**of, "setId": set_id}),
        ("workout:delete", of),
        ("plan:delete", {}),
    ]:
        await check()
        await user.call(name, **payload)
    await check()
    assert (await fetch(user, "workout:list"))[0] is None


async def test_entries_are_compressed_and_follow_their_settings(world):
    async with world.deployment.local_node(CACHE_TTL_TRACKING="90s", CACHE_TTL_PLAN="off"):
        user = await world.user(node=-1)
        await save(user, ago(days=1), ("Back Squat", 5, 100))
        _, tracking = await fetch(user, "tracking:get")
        key = cache.key("tracking", UUID(user.id))
        stamp, _, body = (await world.redis.get(key)).partition(b"\n")
        assert b"Back Squat" in gzip.decompress(body)
        assert 0 < await world.redis.ttl(key) <= 90
        await world.redis.set(key, stamp + b"\n" + body[:40])
        assert await fetch(user, "tracking:get") == ("MISS", tracking)
        assert [(await fetch(user, "plan:get"))[0] for _ in range(2)] == ["MISS", "MISS"]
    async with world.deployment.local_node(CACHE_ENABLED="false"):
        assert await fetch(user, "tracking:get") == ("MISS", tracking)


class Answer(Record):
    number: int


@pytest.mark.parametrize("is_silent", [False, True])
async def test_a_redis_that_refuses_or_says_nothing_does_no_harm(is_silent):
    async def make():
        return Answer(7)

    async def say_nothing(reader, writer):
        await reader.read()
        writer.close()

    port = free_port()
    server = await asyncio.start_server(say_nothing, "127.0.0.1", port)
    if not is_silent:
        server.close()
    keys = KeyStore(f"redis://127.0.0.1:{port}")
    assert await cache.read_through(keys, "key", "1", timedelta(hours=1), Answer, make) == Answer(7)
    await keys.close()
    server.close()
