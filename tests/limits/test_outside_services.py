"""What is asked of Mapbox, and what is handed to Expo."""

from contextlib import AsyncExitStack
from uuid import UUID

import pytest
from aiohttp import web

from geo.mapbox import MAX_QUERY_WORDS
from handlers.core.transactions import write_as_system
from handlers.notify import push, wording
from handlers.partners import places
from tests.handlers.notify.test_push import register
from tests.limits.test_rates import leave_one
from tests.support.world import eventually, refused


async def test_geonames_answers_past_the_limits_of_mapbox(world, services, aiohttp_server):
    async def forward(request):
        return web.json_response({"type": "FeatureCollection", "features": []})

    async def is_from_mapbox():
        return "Mapbox" in (await user.call("place:search", query="Ulm"))["attribution"]

    async with services.database.connection(120) as db:
        await places.GAZETTEER.get(db, seconds=60)
    app = web.Application()
    app.router.add_get("/search/geocode/v6/forward", forward)
    url = str((await aiohttp_server(app)).make_url(""))
    async with world.deployment.local_node(MAPBOX_URL=url, MAPBOX_TOKEN="pk", RATE_LIMITS="true"):
        user = await world.device(await world.user(connect=False), -1)
        await user.call("place:search", query="a " * MAX_QUERY_WORDS)
        with refused("invalid", "query"):
            await user.call("place:search", query="a " * (MAX_QUERY_WORDS + 1))
        async with AsyncExitStack() as slots:
            for _ in range(3):
                assert await is_from_mapbox()
                await slots.enter_async_context(places._mapbox_slots)
            assert not await is_from_mapbox()
        await leave_one(world, places.MAPBOX_SEARCHES, user.id)
        assert [await is_from_mapbox(), await is_from_mapbox()] == [True, False]


async def test_the_size_of_a_push(world, services):
    user = await register(await world.user(connect=False))

    def send(title, body, data):
        return write_as_system(
            services,
            lambda work: push.push_user(work, UUID(user.id), "match", title, body, data=data),
        )

    # Each is measured as JSON.
    title, body = "t" * (wording.TITLE_BYTES - 2), "b" * (wording.BODY_BYTES - 2)
    data = "d" * (push.DATA_BYTES - len('{"topic":"match","k":""}'))
    await send(title, body, {"k": data})
    await send(title + "t", body + "b", {})
    with pytest.raises(ValueError, match="data"):
        await send(title, body, {"k": data + "d"})

    async def both():
        url = f"{user.url}/dev/push"
        sent = await (await world.http.get(url, params={"to": user.token})).json()
        return len(sent) == 2 and {(each["title"], each["body"]) for each in sent}

    assert await eventually(both) == {(title, body), (f"{title}…", f"{body}…")}
