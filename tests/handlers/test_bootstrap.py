import asyncio

from rt.demo.socket import Socket
from tests.support.world import refused


async def test_bootstrap_has_every_key_and_a_ticket_that_works(world):
    user = await world.user(connect=False)
    snapshot = await user.request("GET", "/api/bootstrap/get?tz=Asia/Tokyo")
    keys = "user workout tracking aerobics messages conversations onboarding seq ticket"
    assert all(snapshot[key] is not None for key in keys.split())
    assert (snapshot["user"]["id"], snapshot["user"]["tz"]) == (user.id, "Asia/Tokyo")
    world.sockets.append(socket := Socket(await user.open_websocket()))
    await socket.sign_in({"ticket": snapshot["ticket"], "since": snapshot["seq"]})
    assert (await socket.hear("ready"))["seq"] == snapshot["seq"]
    with refused("invalid", "tz"):
        await user.request("POST", "/api/bootstrap/get?tz=Mars/Olympus")


async def test_bootstrap_is_one_moment_while_messages_pour_in(world):
    a, b, conversation = await world.pair()
    before = b.last_seq

    async def pour():
        for _ in range(150):
            await a.say(conversation)

    pouring = asyncio.create_task(pour())
    while not pouring.done():
        snapshot = await b.request("POST", "/api/bootstrap/get")
        assert snapshot["conversations"][0]["unreadCount"] == snapshot["seq"] - before
    await pouring
