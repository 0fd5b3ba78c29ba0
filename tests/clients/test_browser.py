from pathlib import Path

from aiohttp import web

from tests.clients.apps import PACKAGE
from tests.playground.chromium import play
from tests.support.world import PASSWORD

HERE = Path(__file__).parent


async def test_in_chromium_the_outbox_outlives_its_tab_and_has_one_at_a_time(
    world, tarball, aiohttp_server
):
    user, pages = await world.user(), web.Application()
    pages.add_routes([web.static("/package", PACKAGE), web.static("/app", HERE)])
    origin = str((await aiohttp_server(pages)).make_url(""))
    async with world.deployment.local_node(ALLOWED_ORIGINS=origin):
        url = f"{origin}/app/page.html?server={world.deployment.urls[-1]}"
        await play(HERE / "two_tabs.js", url, user.username, PASSWORD)
    await world.settle(user)
    names = [event["workout"]["name"] for event in user.heard("workout:started")]
    assert names == ["Online", "Before a reload", "In another tab"]
