import asyncio
import gc

import aiohttp
import pytest
import socketio
from aiohttp import web

from rt.socket import engine
from tests.support.world import eventually, new_id


@pytest.mark.parametrize("transports", [["polling"], ["websocket"], ["polling", "websocket"]])
async def test_python_socketio_catches_up_on_every_transport(world, transports):
    a, b, conversation = await world.pair()
    since = b.last_seq
    for n in range(50):
        await a.say(conversation, str(n))

    client, bodies = socketio.AsyncClient(reconnection=False), []
    client.on("chat:message", lambda event: bodies.append(event["message"]["body"]))
    auth = {"ticket": await b.ticket(), "since": since}
    await client.connect(b.url, auth=auth, transports=transports, wait_timeout=10)
    await eventually(lambda: len(bodies) == 50)
    assert bodies == [str(n) for n in range(50)]
    assert (await client.call("chat:list"))["data"]["conversations"][0]["unreadCount"] == 50
    assert client.transport() == transports[-1]
    await client.disconnect()


async def test_one_post_may_hold_a_whole_outbox(world):
    a, b, conversation = await world.pair()
    url = f"{a.url}/socket.io/?EIO=4&transport=polling"
    sid = (await (await world.http.get(url)).text()).split('"')[3]
    send = '42["chat:send",{{"conversationId":"{}","body":"{}","clientId":"{}"}}]'
    packets = [send.format(conversation, n, new_id()) for n in range(1, 1201)]
    body = "\x1e".join([f'40{{"ticket":"{await a.ticket()}"}}', *packets])
    posting = asyncio.create_task(world.http.post(f"{url}&sid={sid}", data=body))
    while '"number":1200' not in await (await world.http.get(f"{url}&sid={sid}")).text():
        pass
    assert await (await posting).text() == "ok"
    last = await b.hear("chat:message", lambda event: event["message"]["number"] == 1200)
    assert last["message"]["body"] == "1200"


async def test_native_clients_connect_and_unlisted_pages_do_not(world):
    env = {
        "PUBLIC_BASE_URL": "https://api.example.com",
        "ALLOWED_ORIGINS": "https://app.example.com",
    }
    url = f"{world.deployment.urls[-1]}/socket.io/?EIO=4&transport="
    async with world.deployment.local_node(**env):
        for origin in (None, "wss://api.example.com", "https://API.example.com:443"):
            async with world.http.ws_connect(f"{url}websocket", origin=origin) as websocket:
                assert (await websocket.receive_str()).startswith("0{")
        page = await world.http.get(f"{url}polling", headers={"Origin": "https://app.example.com"})
        assert page.headers["Access-Control-Allow-Origin"] == "https://app.example.com"
        for origin in ("https://other.example.com", "http://api.example.com", "null"):
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await world.http.ws_connect(f"{url}websocket", origin=origin)
            assert (await world.http.get(f"{url}polling", headers={"Origin": origin})).status == 403


@pytest.mark.parametrize(
    "query",
    [
        "EIO=3&transport=polling",
        "EIO=4",
        "EIO=4&transport=polling&sid=x",
        "EIO=4&transport=websocket",
    ],
)
async def test_a_bad_handshake_is_invalid(world, query):
    response = await world.http.get(f"{world.deployment.urls[0]}/socket.io/?{query}")
    assert (response.status, (await response.json())["code"]) == (400, "invalid")


async def test_a_silent_socket_is_closed_and_an_answering_one_stays(world, monkeypatch):
    monkeypatch.setattr(engine, "PING_INTERVAL", 1)
    monkeypatch.setattr(engine, "PING_TIMEOUT", 1)
    async with world.deployment.local_node() as node:
        answering = await world.user(-1)
        silent = await answering.open_websocket()
        await silent.send_str(f'40{{"ticket":"{await answering.ticket()}"}}')
        await eventually(lambda: len(node.sessions.open) == 2)
        await eventually(lambda: len(node.sessions.open) == 1)
        assert await answering.call("chat:list")


async def test_an_idle_socket_keeps_nothing_of_aiohttp_and_no_task(world):
    """Fails if a new aiohttp changes what rt/socket/aiohttp_internals.py relies on."""
    async with world.deployment.local_node() as node:
        phone = world.phone(-1)
        tasks = len(asyncio.all_tasks())
        websockets = [await phone.open_websocket() for _ in range(20)]
        await eventually(lambda: len(node.sessions.open) == 20)
        await eventually(lambda: len(asyncio.all_tasks()) <= tasks)
        gc.collect()
        assert sum(isinstance(thing, web.RequestHandler) for thing in gc.get_objects()) < 5
        for websocket in websockets:
            await websocket.close()
            assert websocket.close_code == 1000
        await eventually(lambda: not node.sessions.open)


async def test_the_oldest_socket_gives_way_across_nodes(world):
    user = await world.user(0)
    oldest, other = user.socket, await world.device(user, node=1)
    for _ in range(8):
        await other.connect()
    assert await oldest.call("chat:list")
    await other.connect()
    await oldest.hear("socket:replaced")
    await asyncio.wait_for(oldest.closed.wait(), 10)
    assert sum(not socket.closed.is_set() for socket in world.sockets) == 10


async def test_an_open_socket_counts_as_activity(world):
    async with world.deployment.local_node() as node:
        user = await world.user(-1)
        await world.sql("UPDATE users SET last_active_at = 'epoch' WHERE id = $1", user.id)
        await node.sessions.note_activity()
    recent = "SELECT FROM users WHERE id = $1 AND last_active_at > now() - interval '5 min'"
    assert await world.sql(recent, user.id)


async def test_an_upgrade_without_a_probe_ends_the_open_poll(world):
    url = f"{world.deployment.urls[0]}/socket.io/?EIO=4&transport="
    sid = (await (await world.http.get(f"{url}polling")).text()).split('"')[3]
    poll = asyncio.ensure_future(world.http.get(f"{url}polling&sid={sid}"))
    async with world.http.ws_connect(f"{url}websocket&sid={sid}") as websocket:
        await websocket.send_str("5")
        assert await asyncio.wait_for(poll, 5)
