from dataclasses import replace
from functools import partial

import pytest

from handlers.core.services import open_services
from handlers.personal_data.erasure import erase_due
from rt.dispatch.dispatcher import Dispatcher
from rt.embedded import demo_data
from rt.embedded.demo_data import add_demo_data
from rt.http.app import create_app
from rt.http.routes import playground
from tests.support.world import eventually, refused


async def signed_in(world, username):
    user = world.phone()
    await user.sign_in(username, "demo-password")
    return user


async def test_the_named_accounts_have_history_and_meet_only_each_other(world, url):
    await add_demo_data(world.deployment.database_url)  # A second start adds nothing.
    await world.http.post(f"{url}/dev/playground/pair", raise_for_status=True)
    for name in ("blake", "casey", "drew", "alex"):
        user = await signed_in(world, f"demo_{name}")
        workouts = (await user.over_http("workout:list"))["workouts"]
        assert len(workouts) == 9 and all(workout["finishedAt"] for workout in workouts)
    records = (await user.over_http("record:list"))["records"]
    heaviest = {each["name"]: each["value"] for each in records if each["metric"] == "weight"}
    assert heaviest == {"Back Squat": 97.5, "Bench Press": 55, "Deadlift": 115}
    cards = (await user.over_http("deck:get"))["cards"]
    assert [card["name"] for card in cards] == ["Blake (demo)", "Casey (demo)", "Drew (demo)"]
    assert [gym["name"] for gym in (await user.over_http("gym:list"))["gyms"]] == [demo_data.GYM]


async def test_pairs_are_limited_and_old_ones_are_erased(world, url, services, monkeypatch):
    monkeypatch.setattr(demo_data, "PAIRS_KEPT", 1)
    monkeypatch.setattr(playground, "PAIRS", replace(playground.PAIRS, count=2))
    async with world.deployment.local_node(RATE_LIMITS="true"):
        make_pair = partial(world.phone(-1).request, "POST", "/dev/playground/pair")
        old, new = [(await make_pair())["accounts"][0]["username"] for _ in range(2)]
        with refused("rate_limited"):
            await make_pair()
    await erase_due(services)

    async def is_erased():
        return not await world.sql("SELECT FROM users WHERE username ~ $1", old[-8:])

    await eventually(is_erased)
    for username in (new, "demo_alex"):
        await signed_in(world, username)


async def test_other_sites_and_unknown_addresses_are_refused(world, url):
    elsewhere = {"Origin": "https://elsewhere.example"}
    response = await world.http.post(f"{url}/dev/playground/pair", headers=elsewhere)
    assert (response.status, (await response.json())["field"]) == (403, "Origin")
    response = await world.http.get(f"{url}/dev/playground/server", headers={"Host": "other.test"})
    assert response.status == 403 and "PUBLIC_BASE_URL" in (await response.json())["message"]


@pytest.mark.parametrize("path", ["/", "/dev/mailbox"])
async def test_pages_allow_nothing_inline(world, url, path):
    policy = (await world.http.get(url + path)).headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self'; style-src 'self'" in policy
    assert "unsafe" not in policy and "*" not in policy


async def test_nothing_of_it_is_served_outside_dev(cluster, aiohttp_client):
    settings = replace(cluster.settings(REQUIRE_VERIFIED_EMAIL="false"), dev_folder=None)
    async with open_services(settings) as services:
        client = await aiohttp_client(create_app(Dispatcher(services)))
        for path in ("/", "/dev/mailbox", "/dev/static/main.js", "/dev/playground/server"):
            assert (await client.get(path)).status == 404
        assert (await client.post("/dev/playground/pair")).status == 404
