import asyncio
import re
import threading
from collections import Counter

import pytest
from aiohttp import web

from geo.lazy import MAX_WAITING, Lazy
from handlers.partners import places
from tests.support.world import eventually, refused

TOKEN = "pk.test"


@pytest.fixture(autouse=True)
async def loaded(services):
    """A node in this process shares them, so no test depends on how fast they load."""
    async with services.database.connection(120) as db:
        for data in (places.MAP, places.GAZETTEER):
            await data.get(db, seconds=60)


@pytest.fixture
async def mapbox(aiohttp_server):
    """Enforces the documented rules of forward geocoding."""
    stand_in = {"queries": [], "reply": None}

    async def forward(request):
        query = request.query
        if query.get("access_token") != TOKEN:
            return web.json_response({"message": "Not Authorized - Invalid Token"}, status=401)
        text = query["q"]
        too_long = len(text) > 256 or len(re.findall(r"\w+", text)) > 20
        if too_long or ";" in text or int(query.get("limit", 5)) > 10:
            return web.json_response({"message": "Invalid query"}, status=422)
        stand_in["queries"].append(dict(query))
        town = {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [-9.14, 38.71]},
            "properties": {"name": "Lisboa", "place_formatted": "Portugal"},
        }
        found = {"type": "FeatureCollection", "features": [town] if "lis" in text else []}
        return web.Response(**stand_in["reply"]) if stand_in["reply"] else web.json_response(found)

    app = web.Application()
    app.router.add_get("/search/geocode/v6/forward", forward)
    stand_in["url"] = str((await aiohttp_server(app)).make_url(""))
    return stand_in


async def test_towns_are_found_and_points_named_offline_with_credit(world):
    async with world.deployment.local_node():
        user = await world.user(-1)
        for query, name in [
            ("MÜNCHEN", "Munich, Germany"),
            ("paris", "Paris, France"),
            ("Paris, TX", "Paris, Texas, United States"),
            ("springfield illinois", "Springfield, Illinois, United States"),
            ("lodz", "Łódź, Poland"),
            ("new york", "New York City, New York, United States"),
            ("amsterd", "Amsterdam, The Netherlands"),
            ("東京", "Tokyo, Japan"),
        ]:
            found = await user.call("place:search", query=query)
            town = found["places"][0]
            assert town["name"] == name and "GeoNames" in found["attribution"]
            stored = await user.call("location:set", lat=town["lat"], lon=town["lon"])
            assert stored["placeName"] == name and "GeoNames" in stored["attribution"]
        assert (await user.call("place:search", query="qqq.*"))["places"] == []
        # Kreuzberg is in the data too, but a district is finer than a town.
        stored = await user.call("location:set", lat=52.4997, lon=13.4034)
        assert stored["placeName"] == "Berlin, Germany"
        assert (await user.call("location:set", lat=-45, lon=-120))["placeName"] is None


async def test_mapbox_is_asked_for_towns_that_may_be_stored(world, mapbox):
    async with world.deployment.local_node(MAPBOX_TOKEN=TOKEN, MAPBOX_URL=mapbox["url"]):
        user = await world.user(-1)
        found = await user.call("place:search", query="lisbon; pt&limit=99")
        assert found["places"] == [{"name": "Lisboa, Portugal", "lat": 38.71, "lon": -9.14}]
        assert "Mapbox" in found["attribution"]
        assert (await user.call("place:search", query="Berlin"))["places"] == []
        with refused("invalid", "query"):
            await user.call("place:search", query="a " * 21)
        await user.call("location:set", lat=38.71, lon=-9.14)
        assert [(q["permanent"], q["types"]) for q in mapbox["queries"]] == [("true", "place")] * 2

        for mapbox["reply"] in ({"status": 429, "text": "{}"}, {"text": "<html>"}):
            found = await user.call("place:search", query="lisbon")
            assert found["places"][0]["name"] == "Lisbon, Portugal"
            assert "GeoNames" in found["attribution"]


async def test_searches_are_rate_limited(world):
    async with world.deployment.local_node(RATE_LIMITS="true"):
        phone = await world.device(await world.user(), node=-1)
        await asyncio.gather(*(phone.call("place:search", query="Ulm") for _ in range(30)))
        with refused("rate_limited"):
            await phone.call("place:search", query="Ulm")


async def test_first_searches_leave_the_database_to_others(world, monkeypatch):
    loaded, gazetteer = threading.Event(), places.GAZETTEER._loading.result()
    monkeypatch.setattr(places, "GAZETTEER", Lazy("Names", lambda: loaded.wait(20) and gazetteer))
    async with world.deployment.local_node(DATABASE_POOL_SIZE="4"):
        user = await world.user(-1)
        searches = [
            asyncio.create_task(user.over_http("place:search", query="Ulm")) for _ in range(8)
        ]
        await eventually(lambda: sum(search.done() for search in searches) == 8 - MAX_WAITING)
        await user.call("profile:get")
        loaded.set()
        answers = await asyncio.gather(*searches, return_exceptions=True)
    outcomes = Counter("found" if isinstance(a, dict) else a.error["code"] for a in answers)
    assert outcomes == {"found": MAX_WAITING, "unavailable": 8 - MAX_WAITING}
