"""The Engine.IO and Socket.IO protocols, where a client could tell us from Node's server."""

import asyncio
import json

import aiohttp
import pytest
from yarl import URL

from rt.demo.socket import Socket
from rt.socket import engine
from tests.support.world import eventually, new_id, refused


class Poller:
    """A socket on long-polling, one request at a time."""

    @classmethod
    async def open(cls, user, **auth):
        self = cls()
        self.http = user.world.http
        url = f"{user.url}/socket.io/?EIO=4&transport=polling"
        self.sid = json.loads((await (await self.http.get(url)).text())[1:])["sid"]
        self.url = f"{url}&sid={self.sid}"
        self.upgrade_url = self.url.replace("=polling", "=websocket")
        assert await self.post("40" + json.dumps({"ticket": await user.ticket(), **auth})) == 200
        while '"ready"' not in (await self.poll())[1]:
            pass
        return self

    async def poll(self):
        async with self.http.get(self.url) as response:
            return response.status, await response.text()

    async def post(self, *packets):
        async with self.http.post(self.url, data="\x1e".join(packets)) as response:
            return response.status


def is_polled(node):
    return any(getattr(each.transport, "_polling", False) for each in node.sessions.open)


@pytest.fixture
async def node(world):
    async with world.deployment.local_node() as node:
        yield node


@pytest.mark.parametrize("repeats_first", [False, True])
async def test_a_cut_poll_ends_the_session(world, node, repeats_first):
    user = await world.user(-1, connect=False)
    poller = await Poller.open(user)
    url = URL(poller.url)
    _, writer = await asyncio.open_connection(url.host, url.port)
    writer.write(f"GET {url.raw_path_qs} HTTP/1.1\r\nHost: {url.host}\r\n\r\n".encode())
    await eventually(lambda: is_polled(node))
    writer.close()
    await writer.wait_closed()
    if repeats_first:
        assert (await poller.poll())[0] == 400
    for visible in (False, True):
        await user.over_http("presence:setVisible", visible=visible)
    assert (await poller.poll())[0] == 400
    assert await poller.post('421["chat:list"]') == 400
    assert not node.sessions.open


async def test_a_poller_is_told_its_positions_with_each_ping(world, node, monkeypatch):
    monkeypatch.setattr(engine, "PING_INTERVAL", 1)
    user = await world.user(-1)
    poller = await Poller.open(user)
    await user.call("presence:setVisible", visible=False)
    event = await user.hear("presence:visibilityChanged")
    told = ["room:positions", {"rooms": [{"room": user.room, "seq": event["seq"]}]}]
    expected = f"42{json.dumps(told, separators=(',', ':'))}\x1e2"
    async with asyncio.timeout(20):
        while expected not in (await poller.poll())[1]:
            pass
    assert user.heard("room:positions") == []


@pytest.mark.parametrize(
    ("packet", "status", "last"), [("1", 200, "6"), ("abc", 400, "1"), ("4abc", 400, "1")]
)
async def test_how_a_polling_session_ends(world, node, packet, status, last):
    poller = await Poller.open(await world.user(-1, connect=False))
    waiting = asyncio.create_task(poller.poll())
    await eventually(lambda: is_polled(node))
    assert await poller.post(packet) == status
    assert await waiting == (200, last)
    assert ((await poller.poll())[0], await poller.post("3")) == (400, 400)


async def test_a_second_poll_ends_the_first(world, node):
    poller = await Poller.open(await world.user(-1, connect=False))
    first = asyncio.create_task(poller.poll())
    await eventually(lambda: is_polled(node))
    assert (await poller.poll())[0] == 400
    assert await first == (200, "1")
    assert (await poller.poll())[0] == 400


async def test_last_words_wait_for_the_next_poll(world, node):
    user = await world.user(-1, connect=False)
    poller = await Poller.open(user)
    await user.request("POST", "/api/auth/logout", headers={"x-refresh-token": user.refresh_token})
    status, packets = await poller.poll()
    assert status == 200 and "login:ended" in packets and packets.endswith("\x1e41")
    assert (await poller.poll())[0] == 400


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
async def test_only_a_get_opens_a_session(world, method):
    url = f"{world.deployment.urls[0]}/socket.io/?EIO=4&transport=polling"
    assert (await world.http.request(method, url)).status == 400


async def test_after_an_upgrade_nothing_else_takes_the_session(world):
    poller = await Poller.open(await world.user(connect=False))
    async with world.http.ws_connect(poller.upgrade_url) as first:
        await first.send_str("2probe")
        assert await first.receive_str() == "3probe"
        assert await poller.poll() == (200, "6")
        await first.send_str("5")
        assert "room:positions" in await first.receive_str()
        await first.send_str('421["user_loggedin"]')
        assert (await first.receive_str()).startswith("431")
        assert (await poller.poll())[0] == 400
        async with world.http.ws_connect(poller.upgrade_url) as second:
            assert (await second.receive()).type is aiohttp.WSMsgType.CLOSE
        await first.send_str('422["user_loggedin"]')
        assert (await first.receive_str()).startswith("432")


@pytest.mark.parametrize("namespace", ["", "/"])  # The Swift client names it.
async def test_a_disconnect_leaves_the_transport_for_the_next_connect(world, namespace):
    a, b, conversation = await world.pair(nodes=(0, 0))
    other = await world.user(connect=False)
    message = {"conversationId": conversation, "body": "last", "clientId": new_id()}
    sent = await a.socket.emit("chat:send", message)
    await a.socket.websocket.send_str(f"41{namespace}")
    with refused("unauthenticated"):
        await a.call("chat:list")
    assert (await sent)["ok"]

    await b.say(conversation, "after")
    auth = json.dumps({"ticket": await other.ticket()})
    await a.socket.websocket.send_str(f"40{namespace}{',' if namespace else ''}{auth}")
    await a.hear("ready", lambda ready: ready["userId"] == other.id)
    assert (await a.call("chat:list"))["conversations"] == []
    assert [event["message"]["body"] for event in a.heard("chat:message")] == ["last"]


async def test_since_may_be_text(world):
    user = await world.user(connect=False)

    async def connect(since):
        world.sockets.append(socket := Socket(await user.open_websocket()))
        await socket.sign_in({"ticket": await user.ticket(), "since": since})
        return socket

    assert (await (await connect("0")).hear("new_message"))["seq"] == 1
    for wrong in ("-1", "1.5", "", "one", "\u0661", "9" * 19, "9" * 5000):
        with refused("invalid", "since"):
            await connect(wrong)
