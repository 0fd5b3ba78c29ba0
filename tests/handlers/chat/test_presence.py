import asyncio
from datetime import timedelta

import pytest

from handlers.presence import reporting as presence
from rt.socket import engine
from tests.support.chat import check, mirrors
from tests.support.world import eventually


@pytest.fixture
async def quick_node(world, monkeypatch):
    """Node -1, which waits less for a phone to come back."""
    monkeypatch.setattr(presence, "GRACE", 0.3)
    async with world.deployment.local_node() as node:
        yield node


async def online(viewer, *others):
    return (await viewer.call("presence:get", userIds=[other.id for other in others]))["online"]


async def becomes(viewer, other, state):
    await viewer.hear("presence:changed", lambda e: (e["userId"], e["online"]) == (other.id, state))
    assert await online(viewer, other) == ([other.id] if state else [])


def told(viewer):
    return [change["online"] for change in viewer.heard("presence:changed")]


async def nodes_of(world, user):
    rows = await world.sql("SELECT node_id FROM attendance WHERE user_id = $1", user.id)
    return [row["node_id"] for row in rows]


async def attends(world, user, nodes):
    async def is_so():
        return len(await nodes_of(world, user)) == nodes

    await eventually(is_so)


async def partners(world, node=-1):
    """They match once the first is online, so the second hears only what changes later."""
    a, b = await asyncio.gather(world.user(node), world.user(1))
    await attends(world, a, 1)
    await attends(world, b, 1)
    return a, b, await world.match(a, b)


async def test_a_user_is_online_until_the_last_device_on_any_node_has_gone(world, quick_node):
    a, b, _ = await partners(world)
    stranger = await world.user()
    tablet, watch = await world.device(a, node=-1), await world.device(a, node=0)
    await attends(world, a, 2)
    assert await online(b, a, b, stranger) == [a.id]
    assert await online(stranger, a, b) == []

    await asyncio.gather(a.socket.close(), tablet.socket.close())
    await attends(world, a, 1)
    assert await online(b, a) == [a.id]
    await watch.socket.close()
    await becomes(b, a, False)
    await tablet.connect()
    await becomes(b, a, True)
    await world.settle(b, stranger)
    assert (told(b), told(stranger)) == ([False, True], [])


async def test_a_quick_reconnect_does_not_flicker_on_the_same_node_or_another(world):
    a, b, _ = await partners(world, node=0)
    [first_node] = await nodes_of(world, a)
    for node in (0, 1):
        await a.socket.close()
        a.url = world.deployment.urls[node]
        await a.connect()

    async def has_moved():
        return first_node not in await nodes_of(world, a)

    await eventually(has_moved)
    await world.settle(b)
    assert (told(b), await online(b, a)) == ([], [a.id])


async def test_a_hidden_user_looks_offline_whatever_they_do(world, quick_node):
    a, b, _ = await partners(world)
    apps = await mirrors(a)
    await a.call("presence:setVisible", visible=False)
    await becomes(b, a, False)
    await a.call("presence:setVisible", visible=False)
    await a.socket.close()
    await attends(world, a, 0)
    await check(apps)
    await attends(world, a, 1)
    assert (await online(b, a), await online(a, b)) == ([], [b.id])
    await a.call("presence:setVisible", visible=True)
    await becomes(b, a, True)
    assert told(b) == [False, True]


async def test_a_frozen_phone_goes_offline_then_reconnects_sends_and_catches_up(
    world, quick_node, monkeypatch
):
    a, b, conversation = await partners(world)
    since = a.last_seq
    a.socket._reading.cancel()  # The connection stays open, and nothing answers pings.
    with monkeypatch.context() as impatient:
        impatient.setattr(engine, "PING_INTERVAL", 1)
        impatient.setattr(engine, "PING_TIMEOUT", 1)
        missed = [await b.say(conversation)]
        await becomes(b, a, False)
    missed.append(await b.say(conversation))

    await a.connect(since)
    sent = await a.say(conversation)
    await a.hear("chat:message", lambda event: event["message"] == sent)
    assert [event["message"] for event in a.heard("chat:message")] == [*missed, sent]
    await becomes(b, a, True)


async def test_a_killed_nodes_users_go_offline_when_its_lease_ends(world):
    deployment = world.deployment
    doomed = deployment.child("serve", "doomed", deployment.ports[-1])
    doomed.start()
    try:
        await asyncio.to_thread(doomed.wait_until_ready)
        a, b, _ = await partners(world)
        [node] = await nodes_of(world, a)
        doomed.process.kill()
    finally:
        doomed.stop()
    [lease] = await world.sql("SELECT expires_at - now() FROM node_leases WHERE id = $1", node)
    assert lease[0] <= timedelta(seconds=30)
    await world.sql("UPDATE node_leases SET expires_at = now() WHERE id = $1", node)
    await world.user()  # Its node reports now, and not at its next renewal.
    await becomes(b, a, False)


async def test_a_node_that_was_taken_for_dead_reports_its_users_again(world, quick_node):
    a, b, _ = await partners(world)
    [node] = await nodes_of(world, a)
    await world.sql(
        """
        WITH lease AS (DELETE FROM node_leases WHERE id = $1),
            seen AS (DELETE FROM attendance WHERE node_id = $1)
        DELETE FROM online_users WHERE user_id = $2
        """,
        node,
        a.id,
    )
    await becomes(b, a, True)


def test_the_timings_add_up_to_less_than_a_minute():
    assert engine.PING_INTERVAL + engine.PING_TIMEOUT + 1 + presence.GRACE < 60
    assert presence.LEASE.total_seconds() + 2 * presence.RENEWAL < 60
