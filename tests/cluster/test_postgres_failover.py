"""A standby takes over, and nobody restarts anything."""

import asyncio
import signal
import time
from contextlib import suppress

import asyncpg
import pytest

from rt.demo.socket import Refused
from storage import postgres
from storage.errors import Refusal
from storage.server import Server
from tests.support.deployment import execute
from tests.support.metrics import becomes, metric
from tests.support.proxy import Proxy
from tests.support.world import eventually, new_id


async def gets_through(a, b, conversation, body):
    client_id = new_id()

    async def is_sent():
        with suppress(Refused):
            return await a.say(conversation, body, client_id)

    await eventually(is_sent, within=30)
    await b.hear("chat:message", lambda event: event["message"]["body"] == body)


def bodies(user):
    return [event["message"]["body"] for event in user.heard("chat:message")]


async def test_several_hosts_follow_a_synchronous_standby_and_nobody_reloads(pair):
    world = await pair.deploy(lambda url: {"DATABASE_URL": pair.url_of_both(url)})
    await pair.make_synchronous()
    a, b, conversation = await world.pair()
    await eventually(lambda: world.sql("SELECT FROM primary_state WHERE is_synchronous"))
    for turn in ("there", "back"):
        await pair.stop(pair.primary)
        await eventually(lambda: becomes(world, "unavailable"))
        await pair.promote()
        await pair.add_standby()
        await gets_through(a, b, conversation, turn)
        await world.user()  # Its mail needs the worker.
    await world.settle(a, b)
    assert bodies(b) == ["there", "back"]
    assert a.heard("room:reset") == b.heard("room:reset") == []
    assert "DATABASE_URL: " in world.deployment.logs()


@pytest.mark.parametrize("old_primary", ["read-only", "silent"])
async def test_a_name_that_moves_late(pair, old_primary):
    async with Proxy(pair.url()) as name:
        moving = name.url.rpartition(":")[2].partition("/")[0]
        world = await pair.deploy(
            lambda url: {"DATABASE_URL": url.replace(str(pair.ports[0]), moving)}, nodes=1
        )
        a, b, conversation = await world.pair(nodes=(0, 0))
        if old_primary == "silent":
            name.abandon()
        await pair.stop(pair.primary, signal.SIGINT)
        await pair.promote()
        if old_primary == "read-only":
            await pair.add_standby()
            await eventually(lambda: "Postgres is read-only" in world.deployment.logs())
            assert await becomes(world, "unavailable")
        name.move_to(pair.url())
        await gets_through(a, b, conversation, "after")
        await world.user()
        assert await becomes(world, "ok")


async def test_a_primary_that_turns_read_only_under_open_connections(deploy, stack):
    world = deploy(nodes=1)
    a, b, conversation = await world.pair(nodes=(0, 0))
    change = f"ALTER DATABASE {world.deployment.database} SET default_transaction_read_only = "
    cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = "
    await execute(stack.database_url, f"{change} on", f"{cut} '{world.deployment.database}'")
    await eventually(lambda: "Postgres is read-only" in world.deployment.logs())
    assert await becomes(world, "unavailable")
    await execute(stack.database_url, f"{change} off")
    await gets_through(a, b, conversation, "after")


@pytest.mark.parametrize("nodes_survive", [True, False])
async def test_after_lost_commits_every_phone_reloads(pair, nodes_survive):
    world = await pair.deploy(lambda url: {"DATABASE_URL": pair.url_of_both(url)}, nodes=1)
    deployment = world.deployment
    a, b, conversation = await world.pair(nodes=(0, 0))
    away = await world.device(b)
    await a.say(conversation, "kept")
    replayed = "SELECT FROM pg_stat_replication WHERE replay_lsn >= pg_current_wal_flush_lsn()"
    await eventually(lambda: execute(pair.url(), replayed))
    await pair.stop(pair.standby, signal.SIGINT)
    for _ in range(2):
        await a.say(conversation, "lost")
        await away.hear("chat:message", lambda event: event["message"]["body"] == "lost")
    since = away.last_seq
    await away.socket.close()

    await pair.stop(pair.primary)
    if not nodes_survive:
        for child in deployment.nodes + deployment.workers:
            await pair.stop(child, signal.SIGKILL)
    pair.standby.start()
    await asyncio.to_thread(pair.standby.wait_until_ready)
    await pair.promote()
    if not nodes_survive:
        await deployment.start_async()
        await a.connect(since=a.last_seq)
        await b.connect(since=b.last_seq)
    for user in (a, b):
        await user.hear("room:reset")
    for number in range(3):
        await gets_through(a, b, conversation, f"new {number}")

    await away.connect(since=since)
    assert [name for name, _ in away.socket.events[:2]] == ["room:reset", "ready"]
    history = await away.call("chat:history", conversationId=conversation)
    assert [each["body"] for each in history["messages"]] == ["kept", "new 0", "new 1", "new 2"]
    assert deployment.logs().count("may have lost commits") == 1
    assert await metric(world, "failovers_with_loss_total") <= 1

    async def is_told():
        return 0 <= time.time() - await metric(world, "last_loss_timestamp_seconds") < 600

    await eventually(is_told)


@pytest.mark.parametrize(("owner", "step"), [(Server, "_standing"), (postgres, "set_codecs")])
async def test_a_connection_that_is_cut_as_it_opens_is_an_outage(
    services, monkeypatch, owner, step
):
    """The driver raises this if the server's last words come between two statements."""

    async def cut(*arguments):
        arguments[-1].terminate()
        raise asyncpg.InternalClientError("cannot switch to state 11")

    monkeypatch.setattr(owner, step, cut)
    with pytest.raises(Refusal) as caught:
        async with services.database.beside(1).connection():
            pass
    assert caught.value.code == "unavailable"
