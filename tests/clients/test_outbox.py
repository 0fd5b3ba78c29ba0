from datetime import UTC, datetime, timedelta
from functools import partial

from handlers.partners import location
from handlers.training import watching
from storage.errors import Refusal
from tests.support.gyms import open_gym
from tests.support.metrics import metric
from tests.support.world import eventually, new_id, refused

LOG_SETS = """
for (let reps = 1; reps <= count; reps++) {
  await client.queue("workout:log", { workoutId, exerciseId, reps, weightKg: 50 });
}
"""


def pass_hours(hours):
    """On the phone's clock alone."""
    return f"{{ const now = Date.now; Date.now = () => now() + {hours} * 3600e3 }}"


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

    assert await app.launch(network.url, "network = () => new Promise(() => {})")
    assert await app.get("client.pending.length") == 57
    await app.until("requests.length")
    await app.run("network = fetch")
    await network.restore(app)  # `connect` gives up on the attempt that hangs.
    await app.drained()
    assert await reps_of(user, workout_id) == list(range(1, 56))
    workout = await user.call("workout:get", workoutId=workout_id)
    times = [workout["finishedAt"], *(each["completedAt"] for each in workout["sets"])]
    assert max(map(datetime.fromisoformat, times)) < killed_at
    await eventually(lambda: not list(app.folder.glob("*outbox.[0-9]*")))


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


async def test_an_allowance_that_is_spent_for_hours_holds_nothing_up(world, app, monkeypatch):
    async def count_change(call):
        raise Refusal("rate_limited", "Not today.", retry_after_ms=3600_000)

    user = await world.user()
    await user.call("location:set", lat=47, lon=11, placeName="Here")
    monkeypatch.setattr(location, "_count_change", count_change)
    async with world.deployment.local_node():
        await app.launch(world.deployment.urls[-1])
        await app.sign_in(user)
        await app.queue("location:set", lat=48, lon=11, placeName="There")
        await app.queue("workout:start")
        await user.hear("workout:started")
        [kept] = await app.get("client.refused")
        await app.kill()
    assert (kept["name"], kept["error"]["code"]) == ("location:set", "rate_limited")


async def test_a_check_in_keeps_its_place_in_line_but_is_never_sent_late(world, app):
    user, gym, _ = await open_gym(world)
    here = {"gymId": gym["id"], "lat": gym["lat"], "lon": gym["lon"]}
    await app.launch(user.url)
    await app.sign_in(user)
    await app.run("client.disconnect()")
    await app.queue("gym:checkIn", **here)
    await app.run(f"{pass_hours(1)}; client.connect()")
    assert (await app.hear("refused"))[0]["error"]["code"] == "expired"
    assert (await user.call("gym:getCheckIn"))["checkIn"] is None

    await app.run("client.disconnect()")
    await app.queue("profile:update", bio="Ahead in the queue")
    await app.queue("gym:checkOut")
    await app.run("client.connect(); await client.call('gym:checkIn', here)", here=here)
    await app.drained()
    assert (await user.call("gym:getCheckIn"))["checkIn"]["gymId"] == gym["id"]


async def test_a_finish_keeps_its_time_on_a_dead_connection(world, app, network):
    user = await world.user()
    await app.launch(network.url)
    await app.sign_in(user)
    forgotten, current = [(await app.call("workout:start"))["id"] for _ in range(2)]
    await user.call("room:join", room=f"workout:{current}")
    network.discarding = True
    await app.queue("workout:finish", workoutId=current)
    finished_by = datetime.now(UTC)
    await eventually(lambda: network.has_lost_bytes)
    await network.restore(app)  # Nothing but `connect` finds the old connection dead.
    workout = (await user.hear("workout:finished"))["workout"]
    assert datetime.fromisoformat(workout["finishedAt"]) <= finished_by

    await app.drained()
    await app.online()
    await app.run(pass_hours(12))
    assert "finishedAt" not in await app.queue("workout:finish", workoutId=forgotten)


async def test_days_follow_the_phone_into_another_zone(world, app):
    user = await world.user()
    await app.launch(user.url, "process.env.TZ = 'Europe/Berlin'")
    await app.sign_in(user)
    await app.run("client.disconnect(); process.env.TZ = 'Asia/Tokyo'")
    await app.queue("workout:start")
    await app.run("client.connect()")
    assert (await app.hear("workout:started"))[0]["workout"]["tz"] == "Asia/Tokyo"
    assert len(await app.heard("snapshot")) == 1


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
    assert await app.get("client.pending") == []


async def test_a_wrong_clock_is_corrected_for_proofs_and_for_times(world, app):
    user = await world.user()
    a_year_ahead = pass_hours(365 * 24)
    await app.launch(user.url, a_year_ahead)
    await app.sign_in(user)
    await app.kill()

    await app.launch(user.url, f"{a_year_ahead}; network = () => Promise.reject()")
    started_at = datetime.fromisoformat((await app.queue("workout:start"))["startedAt"])
    assert abs(started_at - datetime.now(UTC)) < timedelta(minutes=1)


async def test_an_answer_that_waited_for_a_suspended_app_leaves_the_clock_alone(world, app):
    user = await world.user()
    await app.launch(user.url)
    await app.sign_in(user)
    suspended = f"""
    client.disconnect();
    network = (url, init) => fetch(url, init).finally(() => {pass_hours(2)});
    await client.request("GET /api/users/me");
    """
    await app.run(suspended)
    started_at = datetime.fromisoformat((await app.queue("workout:start"))["startedAt"])
    assert abs(started_at - timedelta(hours=2) - datetime.now(UTC)) < timedelta(minutes=1)


async def test_a_measurement_gets_its_time_and_a_correction_keeps_that(world, app):
    user = await world.user()
    await app.launch(user.url)
    await app.sign_in(user)
    first = await app.queue("measurement:save", kind="waist", value=80)
    await app.queue(
        "measurement:save", kind="waist", value=81, measurementId=first["measurementId"]
    )
    await app.drained()
    await world.settle(user)
    saved, corrected = [event["measurement"] for event in user.heard("measurement:saved")]
    assert "measuredAt" in first and corrected == {**saved, "value": 81}
