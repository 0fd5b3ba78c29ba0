"""An answer to a poll vanishes, and its session goes on."""

import json

import pytest

from rt.demo.actor import Actor
from rt.demo.socket import Gap, Socket
from rt.socket import engine
from rt.socket.session import Session
from tests.clients.apps import LossyNetwork
from tests.clients.test_events import JOIN, bodies, forget_history, watched_workout
from tests.support.world import eventually

# The client's 30 s of patience end only when the test says so.
HELD_TIMEOUTS = """
const [start, clear, held] = [setTimeout, clearTimeout, new Map()];
globalThis.setTimeout = (task, ms, ...rest) => {
  if (ms !== 30_000) return start(task, ms, ...rest);
  const timer = start(() => {}, ms);
  held.set(timer, task);
  return timer;
};
globalThis.clearTimeout = (timer) => (held.delete(timer), clear(timer));
globalThis.losePatience = () => [...held.values()].forEach((task) => task());
"""


@pytest.fixture
async def lossy(world, app, monkeypatch):
    """Its `ping()` stands for the node's own, which comes only every 25 s."""
    monkeypatch.setattr(engine, "PING_INTERVAL", 3600)
    async with LossyNetwork(world.deployment.urls[-1]) as lossy:
        origins = f"{world.deployment.env['PUBLIC_BASE_URL']},{lossy.url}"
        async with world.deployment.local_node(PUBLIC_BASE_URL=origins) as node:
            lossy.ping = lambda: [Session.ping(session) for session in node.sessions.open]
            await app.launch(lossy.url, HELD_TIMEOUTS, socket={"transports": ["polling"]})
            yield lossy
            await app.kill()


async def reps(app, count):
    return [event["set"]["reps"] for event in await app.hear("workout:set", count)]


@pytest.mark.parametrize("shown_by", ["the next event", "the positions"])
async def test_a_lost_event_comes_again_in_either_kind_of_room(world, app, lossy, shown_by):
    watcher, athlete, workout, log = await watched_workout(world)
    [conversation] = (await athlete.call("chat:list"))["conversations"]
    await log(1)
    await app.sign_in(watcher)
    await app.run(JOIN, room=workout["room"])
    lossy.ping()
    await app.hear("room:positions")
    await app.call("chat:list")
    assert lossy.sessions == 1

    def say(number):
        return athlete.say(conversation["id"], str(number))

    for event, cause in (("workout:set", log), ("chat:message", say)):
        lossy.swallows = f'["{event}"'.encode()
        await cause(2)
        await lossy.swallowed()
        if shown_by == "the positions":
            lossy.ping()
            await app.hear(event)
        await cause(3)
        await app.hear(event, 2)
        await app.online()
    assert (await reps(app, 2), await bodies(app, 2)) == ([2, 3], ["2", "3"])
    assert [len(await app.heard(name)) for name in ("snapshot", "state")] == [1, 1]
    assert lossy.sessions == 3


async def test_a_lost_reset_or_closing_is_found_out(world, app, lossy):
    watcher, athlete, workout, log = await watched_workout(world)
    await app.sign_in(watcher)
    await app.run(f"{JOIN}; client.disconnect()", room=workout["room"])
    await log(1)
    await forget_history(world, workout["room"])
    lossy.swallows = b"room:reset"
    await app.run("client.connect()")
    await lossy.swallowed()
    lossy.ping()
    await app.run("losePatience()")  # The join's answer may have gone with it.
    assert [len(state["sets"]) for state in await app.hear("state", 2)] == [0, 1]

    lossy.swallows = b"room:closed"
    await athlete.call("workout:update", workoutId=workout["id"], visibility="private")
    await lossy.swallowed()
    lossy.ping()
    assert [event["room"] for event in await app.hear("room:closed")] == [workout["room"]]


async def test_a_lost_ready_join_answer_or_acknowledgement_hangs_nothing(world, app, lossy):
    watcher, _, workout, log = await watched_workout(world)
    await app.sign_in(watcher)
    lossy.swallows = b'["ready"'
    await app.run("client.disconnect(); client.connect()")
    await lossy.swallowed()
    await app.run("losePatience()")
    await app.hear("ready", 2)

    lossy.swallows = b'"state"'
    await app.run(JOIN.replace("await", "globalThis.joining ="), room=workout["room"])
    await lossy.swallowed()
    await log(1)
    await app.run("losePatience(); await joining")
    assert [len(state["sets"]) for state in await app.hear("state")] == [1]

    lossy.swallows = b'"ok":true,"data":{"id"'
    await app.run("globalThis.starting = client.call('workout:start', { name: 'Once' })")
    await lossy.swallowed()
    assert await app.run("losePatience(); return (await starting).name") == "Once"
    assert len((await watcher.call("workout:list"))["workouts"]) == 1
    assert len(await app.hear("workout:started")) == 1


async def test_the_python_client_closes_at_a_gap_and_the_demo_resumes(world, monkeypatch):
    watcher, athlete, workout, log = await watched_workout(world)
    [conversation] = (await athlete.call("chat:list"))["conversations"]
    await watcher.call("room:join", room=workout["room"])
    actor, receive, losing = Actor("Watcher", watcher, watcher.socket), Socket._receive, []

    def lose_one(socket, kind, ack_id, data):
        if socket is actor.socket and losing and losing[0] in json.dumps(data):
            losing.clear()
        else:
            receive(socket, kind, ack_id, data)

    def say(number):
        return athlete.say(conversation["id"], str(number))

    monkeypatch.setattr(Socket, "_receive", lose_one)
    for event, cause, number_of in (
        ("workout:set", log, lambda data: data["set"]["reps"]),
        ("chat:message", say, lambda data: int(data["message"]["body"])),
    ):
        losing.append(f'["{event}"')
        await cause(1)
        await eventually(lambda: not losing)
        await cause(2)
        with pytest.raises(Gap):
            await actor.socket.hear(event)
        assert [number_of(await actor.hear(event)) for _ in range(2)] == [1, 2]
        world.sockets.append(actor.socket)
