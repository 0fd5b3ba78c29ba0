import asyncio
import json
import socket as sockets

import pytest

from rooms import hub
from rt.demo.socket import Socket
from tests.support.world import eventually, new_id, refused


@pytest.fixture(autouse=True)
def rooms_start_empty(world):
    world.welcomes = False


def seqs(user, room=None):
    room = room or user.room
    return [data["seq"] for _, data in user.socket.events if data.get("room") == room]


async def log_silently(world, room, count=1, data='{"n": 1}', hidden_from=None):
    """Commits events and publishes nothing, like a node that dies in between."""
    return await world.sql(
        """
        SELECT unnest(close_write('{}', ARRAY(
            SELECT ROW($1, 'test:event', $3, $4::uuid[], '{}', NULL)::announcement
            FROM generate_series(1, $2)
        ), ARRAY[$2::integer])) AS seq
        """,
        *(room, count, data, hidden_from),
    )


async def test_since_replays_what_was_missed_and_then_says_ready(world):
    a, b, conversation = await world.pair()
    since = b.last_seq
    await b.socket.close()
    for n in range(3):
        await a.say(conversation, str(n))
    await b.connect(since)
    assert [name for name, _ in b.socket.events[:4]] == ["chat:message"] * 3 + ["ready"]
    assert seqs(b) == [since + 1, since + 2, since + 3]
    assert b.heard("ready") == [{"userId": b.id, "seq": since + 3}]
    await b.connect()
    assert (seqs(b), b.last_seq) == ([], since + 3)


async def test_a_crowd_that_shares_its_queries_gets_each_its_own_answer(world):
    users = [await world.user(connect=False) for _ in range(2)]
    heads = {user.id: 150 + n for n, user in enumerate(users)}
    phones = []
    for user in users:
        await log_silently(world, user.room, heads[user.id])
        phones += [await world.device(user, connect=False) for _ in range(3)]
    await asyncio.gather(*(phone.connect(since=n * 20) for n, phone in enumerate(phones)))
    for n, phone in enumerate(phones):
        assert seqs(phone) == list(range(n * 20 + 1, heads[phone.id] + 1))


async def test_replay_joins_up_with_live_events(world):
    a, b, conversation = await world.pair()
    head = b.last_seq + 600
    await log_silently(world, b.room, 500)

    async def chatter():
        for _ in range(100):
            await a.say(conversation)

    await asyncio.gather(chatter(), b.connect(since=0))
    await eventually(lambda: b.last_seq == head)
    assert seqs(b) == list(range(1, head + 1))


async def test_a_gap_is_filled_from_the_log(world):
    a, b, conversation = await world.pair()
    head = b.last_seq + 251
    await log_silently(world, b.room, 250)
    await a.say(conversation)
    await b.hear("chat:message")
    assert seqs(b) == list(range(1, head + 1))


async def test_a_lost_publish_arrives_even_if_nothing_follows(world):
    user = await world.user()
    await log_silently(world, user.room)
    assert await user.hear("test:event", within=10) == {"room": user.room, "seq": 1, "n": 1}


async def test_publishes_that_swap_or_repeat_are_put_right(world):
    user = await world.user()
    logged = await log_silently(world, user.room, 3)
    events = [[0, user.room, seq, "test:event", "{}"] for (seq,) in logged]
    for index in (2, 0, 0, 1, 2):
        await world.publish(user.room, events[index])
    await world.settle(user)
    assert seqs(user) == [1, 2, 3]


async def test_erased_and_hidden_events_are_skipped(world):
    user = await world.user()
    await log_silently(world, user.room, data=None)
    await log_silently(world, user.room, hidden_from=[user.id])
    await log_silently(world, user.room, hidden_from=[new_id()])
    await user.connect(since=0)
    assert [name for name, _ in user.socket.events] == ["room:skip"] * 2 + ["test:event", "ready"]
    assert user.heard("room:skip")[1] == {"room": user.room, "seq": 2}


async def test_reset_when_ahead_too_far_behind_or_past_retention(world):
    user = await world.user()
    head = hub.MAX_REPLAY + 1
    await log_silently(world, user.room, head)

    async def is_reset(since):
        await user.connect(since)
        await user.socket.close()
        assert user.heard("ready")[0]["seq"] == head
        return user.heard("room:reset") == [{"room": user.room, "seq": head}]

    assert await is_reset(head + 1)
    assert await is_reset(0)
    assert not await is_reset(1)
    assert seqs(user) == list(range(2, head + 1))
    await world.sql(
        "UPDATE room_events SET created_at = now() - interval '8 days' WHERE room = $1 AND seq < 9",
        user.room,
    )
    assert await is_reset(7)


async def test_a_live_socket_is_reset_when_the_log_has_lost_its_gap(world):
    user = await world.user()
    await world.sql("UPDATE rooms SET seq = 1000000 WHERE name = $1", user.room)
    assert await user.hear("room:reset") == {"room": user.room, "seq": 1_000_000}
    await user.call("workout:start")
    assert (await user.hear("workout:started"))["seq"] == 1_000_001


async def test_a_node_subscribes_only_while_it_has_a_socket_in_the_room(world):
    user = await world.user(0)

    async def subscribers(count):
        return await world.listeners(user.room) == count

    assert await subscribers(1)
    other = await world.device(user, node=1)
    assert await subscribers(2)
    await user.socket.close()
    await other.socket.close()
    await eventually(lambda: subscribers(0))


async def stalled_websocket(user, since):
    websocket = await user.open_websocket()
    websocket.get_extra_info("socket").setsockopt(sockets.SOL_SOCKET, sockets.SO_RCVBUF, 65536)
    await websocket.send_str("40" + json.dumps({"ticket": await user.ticket(), "since": since}))
    return websocket


async def test_a_stalled_reader_is_closed_and_then_catches_up(world):
    async with world.deployment.local_node() as node:
        a, b, conversation = await world.pair(nodes=(0, -1))
        since = b.last_seq
        await b.socket.close()
        stalled = await stalled_websocket(b, since)
        await eventually(lambda: any(session.signed_in for session in node.sessions.open))
        sent = 0
        while node.sessions.open:
            await asyncio.gather(*(a.say(conversation, "🏋" * 4000) for _ in range(20)))
            sent += 20
            assert sent < 3000
        await stalled.close()
        await b.connect(since)
        assert seqs(b) == list(range(since + 1, since + sent + 1))


async def test_a_large_replay_waits_for_a_slow_reader(world):
    async with world.deployment.local_node() as node:
        user = await world.user(-1, connect=False)
        await log_silently(world, user.room, 1000, json.dumps({"text": "x" * 16_000}))
        websocket = await stalled_websocket(user, since=0)
        await eventually(lambda: any(session.is_congested() for session in node.sessions.open))
        user.socket = Socket(websocket)
        world.sockets.append(user.socket)
        await user.hear("ready")
        assert seqs(user) == list(range(1, 1001))


async def test_a_large_gap_does_not_get_a_socket_closed(world):
    user = await world.user()
    await log_silently(world, user.room, 1000, json.dumps({"text": "x" * 16_000}))
    await user.hear("test:event", lambda event: event["seq"] == 1000)
    assert seqs(user) == list(range(1, 1001))


async def test_rooms_of_other_people_cannot_be_joined(world):
    a, b, _ = await world.pair()
    for room in (b.room, f"workout:{new_id()}", f"cellar:{new_id()}"):
        with refused("not_found", "room"):
            await a.call("room:join", room=room)
    for name, room in [("room:join", "workout:7"), ("room:join", a.room), ("room:leave", a.room)]:
        with refused("invalid", "room"):
            await a.call(name, room=room)


async def test_a_join_that_is_sent_twice_replays_once(world):
    user = await world.user()
    room = (await user.call("workout:start"))["room"]
    await log_silently(world, room, 3)
    joins = [await user.socket.emit("room:join", {"room": room, "since": 1}) for _ in range(2)]
    assert [answer["data"] for answer in await asyncio.gather(*joins)] == [{"seq": 3}] * 2
    await log_silently(world, room)
    await user.hear("test:event", lambda event: event["seq"] == 4)
    assert seqs(user, room) == [2, 3, 4]
