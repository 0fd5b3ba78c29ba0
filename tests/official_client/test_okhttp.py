"""Android's HTTP library, which repeats a cut request by itself and ignores a close frame."""

import asyncio
import json
import shutil
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import pytest

from rt.socket import engine
from tests.support.proxy import Proxy
from tests.support.world import eventually

JARS = [Path("/usr/share/java", name) for name in ("okhttp.jar", "okio.jar")]

pytestmark = pytest.mark.skipif(
    not (shutil.which("javac") and all(jar.exists() for jar in JARS)),
    reason="needs a JDK and libokhttp-java",
)


@asynccontextmanager
async def okhttp(transport, url, user, since):
    """Yields a function that returns the next line with that text in it."""
    process = await asyncio.create_subprocess_exec(
        *("java", "-cp", ":".join(map(str, JARS)), Path(__file__).with_name("OkHttpPhone.java")),
        *(transport, url, await user.ticket(), str(since)),
        stdout=asyncio.subprocess.PIPE,
    )

    async def line_with(text, within=45):
        async with asyncio.timeout(within):
            while text not in (line := (await process.stdout.readline()).decode()):
                assert line, f"It ended before {text}"
        return line.strip()

    try:
        yield line_with
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


def seq_in(line):
    return json.loads(line[2:])[1]["seq"]


def polls(node):
    return [each for each in node.sessions.open if getattr(each.transport, "_polling", False)]


async def test_a_cut_poll_is_refused_when_it_comes_again_and_since_brings_the_rest(world):
    a, b, conversation = await world.pair()
    async with world.deployment.local_node() as node, Proxy(world.deployment.urls[-1]) as proxy:
        async with okhttp("polling", proxy.url, b, b.last_seq) as line_with:
            seq = seq_in(await line_with('"ready"'))
            await eventually(lambda: polls(node))
            proxy.cut()
            await a.say(conversation, "during")
            assert await line_with("") == "status 400"
        async with okhttp("polling", proxy.url, b, seq) as line_with:
            assert seq_in(await line_with("during")) == seq + 1


async def test_an_answer_that_is_cut_on_its_way_shows_in_the_positions(world, monkeypatch):
    a, b, conversation = await world.pair()
    async with (
        world.deployment.local_node() as node,
        Proxy(world.deployment.urls[-1]) as proxy,
        okhttp("polling", proxy.url, b, b.last_seq) as line_with,
    ):
        seq = seq_in(await line_with('"ready"'))
        await eventually(lambda: polls(node))
        proxy.cuts_at = b"swallowed"
        await a.say(conversation, "swallowed")
        monkeypatch.setattr(engine, "PING_INTERVAL", 2)
        # OkHttp has asked again, and neither it nor the node has seen anything go wrong.
        while f'"seq":{seq + 1}' not in (line := await line_with("room")):
            pass
        assert json.loads(line[2:])[0] == "room:positions"


async def test_an_idle_websocket_notices_a_shutdown_at_once(deploy):
    world = deploy(nodes=1)
    user = await world.user(connect=False)
    async with okhttp("websocket", user.url, user, 0) as line_with:
        await line_with('"ready"')
        world.deployment.nodes[0].ask_to_stop()
        await line_with("closed", within=15)
