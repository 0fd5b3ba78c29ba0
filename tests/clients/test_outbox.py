from datetime import UTC, datetime, timedelta
from functools import partial

from handlers.training import watching
from storage.errors import Refusal
from tests.support.metrics import metric
from tests.support.world import eventually, new_id, refused

LOG_SETS = """
for (let reps = 1; reps <= count; reps++) {
  await client.queue("workout:log", { workoutId, exerciseId, reps, weightKg: 50 });
}
"""


async def queue_workout(app, user, count):
    workout_id = (await app.queue("workout:start", name="Legs"))["workoutId"]
    await app.run(LOG_SETS, workoutId=workout_id, exerciseId=await user.exercise_id(), count=count)
    return workout_id


async def reps_of(user, workout_id):
    workout = await user.call("workout:get", workoutId=workout_id)
    return [each["reps"] for each in workout["sets"]]


async def test_a_workout_queued_offline_survives_a_kill_with_its_times(world, app, network):
    user = await world.user()
    await app.launch(network.url)
    await app.sign_in(user)
    network.fail()
    await app.until("client.status !== 'online'")
    workout_id = await queue_workout(app, user, 55)
    await app.queue("workout:finish", workoutId=workout_id)
    await app.kill()
    killed_at = datetime.now(UTC)

    assert await app.launch(network.url)
    assert await app.get("client.pending.length") == 57
    await network.restore(app)
    await app.drained()
    assert await reps_of(user, workout_id) == list(range(1, 56))
    workout = await user.call("workout:get", workoutId=workout_id)
    times = [workout["finishedAt"], *(each["completedAt"] for each in workout["sets"])]
    assert max(map(datetime.fromisoformat, times)) < killed_at
    await eventually(lambda: len(list(app.folder.glob("*outbox*"))) == 1)


async def test_a_write_whose_answer_died_with_the_app_happens_once(world, app):
    a, b, conversation_id = await world.pair()
    dies_at_the_answer = """
    const files = fileStorage(folder);
    const setItem = (key, value) =>
      key.endsWith("first") ? new Promise(() => {}) : files.setItem(key, value);
    options.storage = { ...files, setItem }
    """
    await app.launch(a.url, dies_at_the_answer)
    await app.sign_in(a)
    await app.queue("chat:send", conversationId=conversation_id, body="once")
    await b.hear("chat:message")
    await app.kill()

    await app.launch(a.url)
    assert (await app.call("chat:send", conversationId=conversation_id, body="two"))["number"] == 2


async def test_order_holds_through_unavailable_and_reconnects(world, app, network):
    user = await world.user()
    await app.launch(network.url, "options.storage = memoryStorage()")
    await app.sign_in(user)
    workout_id = (await app.call("workout:start"))["id"]
    exercise_id = await user.exercise_id()
    await user.call("room:join", room=f"workout:{workout_id}")
    db = await world.connect_sql()
    refusals = partial(
        metric, world, "operation_errors_total", operation="workout:log", code="unavailable"
    )
    before = await refusals()

    async def was_refused():
        return await refusals() > before

    async with db.transaction():
        await db.execute("SELECT FROM rooms WHERE name = $1 FOR UPDATE", user.room)
        await app.run(LOG_SETS, workoutId=workout_id, exerciseId=exercise_id, count=120)
        await app.queue("workout:finish", workoutId=workout_id)
        await eventually(was_refused, within=40)
        assert await app.get("client.pending.length") == 121
    await db.close()
    await app.until("client.pending.length < 121")
    network.cut()
    await app.drained()

    assert (await user.hear("workout:finished"))["workout"]["setCount"] == 120
    assert [event["set"]["reps"] for event in user.heard("workout:set")] == list(range(1, 121))
    assert await app.get("client.refused") == []


async def test_nothing_overtakes_a_write_that_is_rate_limited(world, app, monkeypatch):
    user, refusals = await world.user(), [Refusal("rate_limited", "Wait.", retry_after_ms=50)] * 2

    async def check_text(*_):
        if refusals:
            raise refusals.pop()

    monkeypatch.setattr(watching, "check_text", check_text)
    async with world.deployment.local_node():
        await app.launch(world.deployment.urls[-1])
        await app.sign_in(user)
        await app.run("client.disconnect()")
        workout_id = (await app.queue("workout:start"))["workoutId"]
        for text in "abc":
            await app.queue("workout:cheer", workoutId=workout_id, text=text)
        await app.run("client.connect()")
        cheers = await app.hear("cheer:received", 3)
        await app.kill()
    assert [each["cheer"]["text"] for each in cheers] == list("abc")
    assert not refusals


async def test_the_outbox_waits_for_its_own_account(world, app):
    first, second = await world.user(), await world.user()
    await app.launch(first.url)
    await app.sign_in(first)
    await app.run("client.disconnect(); globalThis.late = client.call('workout:start')")
    await app.run("late.catch(() => {}); await client.signOut(); client.connect()")
    with refused("unauthenticated") as error:
        await app.get("late")
    assert error["queued"]

    await app.sign_in(second)
    await app.call("profile:update", bio="Second")
    assert (await second.call("workout:list"))["workouts"] == []
    assert (await first.call("workout:list"))["workouts"] == []
    await app.sign_in(first)
    await app.drained()
    assert len((await first.call("workout:list"))["workouts"]) == 1

    await app.run("client.disconnect()")
    await app.queue("workout:start")
    await app.run("await client.signOut({ discard: true }); client.connect()")
    await app.sign_in(first)
    await app.call("profile:update", bio="First")
    assert len((await first.call("workout:list"))["workouts"]) == 1


async def test_a_refused_write_is_kept_for_the_app_and_blocks_nothing(world, app):
    user = await world.user()
    await app.launch(user.url)
    await app.sign_in(user)
    with refused("not_found"):
        await app.call("workout:finish", workoutId=new_id())
    lost = await app.queue("chat:send", conversationId=new_id(), body="To nobody")
    await app.call("workout:start")
    await app.kill()

    await app.launch(user.url)
    [kept] = await app.get("client.refused")
    assert (kept["payload"], kept["error"]["code"]) == (lost, "not_found")
    assert await app.run("await client.dismiss(client.refused[0]); return client.refused") == []


async def test_what_cannot_be_sent_or_stored_is_refused_at_once(world, app):
    user = await world.user()
    fills_up = """
    const files = fileStorage(folder);
    const setItem = (key, value) =>
      globalThis.isFull ? Promise.reject(new Error("disk full")) : files.setItem(key, value);
    options.storage = { ...files, setItem }
    """
    await app.launch(user.url, fills_up)
    with refused("unauthenticated"):
        await app.call("workout:start")
    await app.sign_in(user)
    with refused("too_large"):
        await app.get("client.call('workout:start', { notes: 'x'.repeat(5e6) })")
    with refused("invalid", "weightKg"):
        await app.get("client.call('workout:log', { weightKg: NaN })")
    with refused("thrown"):
        await app.run("globalThis.isFull = true; await client.queue('workout:start')")
    await app.run("isFull = false; client.disconnect()")
    with refused("unavailable"):
        await app.call("chat:list")
    with refused("unavailable"):
        await app.call("gym:checkIn", gymId=new_id(), lat=48, lon=11)
    assert await app.get("client.pending") == []


async def test_a_wrong_clock_is_corrected_for_proofs_and_for_times(world, app):
    user = await world.user()
    a_year_ahead = "const now = Date.now; Date.now = () => now() + 365 * 86400e3"
    await app.launch(user.url, a_year_ahead)
    await app.sign_in(user)
    await app.kill()

    await app.launch(user.url, f"{a_year_ahead}; network = () => Promise.reject()")
    started_at = datetime.fromisoformat((await app.queue("workout:start"))["startedAt"])
    assert abs(started_at - datetime.now(UTC)) < timedelta(minutes=1)
