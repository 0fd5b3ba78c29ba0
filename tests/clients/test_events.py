from tests.support.world import eventually, new_id, refused

JOIN = "await client.join(room, (state) => void heard.push(['state', state]))"


async def bodies(app, count):
    return [event["message"]["body"] for event in await app.hear("chat:message", count)]


async def watched_workout(world):
    """A watcher, the athlete, the workout, and a function that logs a set."""
    watcher, athlete, _ = await world.pair()
    workout = await athlete.call("workout:start", visibility="partners")
    ids = {"workoutId": workout["id"], "exerciseId": await athlete.exercise_id()}
    return watcher, athlete, workout, lambda reps: athlete.call("workout:log", **ids, reps=reps)


async def forget_history(world, room):
    await world.sql("DELETE FROM room_events WHERE room = $1", room)


async def test_what_was_missed_arrives_once_and_in_order(world, app, network):
    watcher, athlete, workout, log = await watched_workout(world)
    [conversation] = (await athlete.call("chat:list"))["conversations"]
    await log(1)
    await app.launch(network.url)
    await app.sign_in(watcher)
    await app.run(JOIN, room=workout["room"].upper())
    for reps in (2, 3, 4):
        if reps == 3:
            await app.hear("workout:set")
            network.fail()
        await log(reps)
        await athlete.say(conversation["id"], str(reps))
    await network.restore(app)

    assert await bodies(app, 3) == ["2", "3", "4"]
    assert [event["set"]["reps"] for event in await app.hear("workout:set", 3)] == [2, 3, 4]
    assert [len(state["sets"]) for state in await app.heard("state")] == [1]
    assert len(await app.heard("snapshot")) == 1

    await app.run("await client.leave(room)", room=workout["room"])
    await log(5)
    await athlete.say(conversation["id"], "5")
    await bodies(app, 4)
    assert len(await app.heard("workout:set")) == 3


async def test_a_position_is_saved_only_with_the_events_delivered(world, app):
    a, b, conversation_id = await world.pair()
    handle = "client.on('chat:message', ({ message }) => message.body === body && %s)"
    await app.launch(a.url, resume=True)
    await app.sign_in(a)
    await app.run(handle % "new Promise(() => {})", body="hangs")
    for body in ("done", "hangs", "throws", "last"):
        await b.say(conversation_id, body)
    assert await bodies(app, 2) == ["done", "hangs"]
    await app.kill()

    offline = "network = () => Promise.reject()"
    await app.launch(a.url, offline, resume=True)
    await app.run(handle % "Promise.reject(new Error('disk full'))", body="throws")
    await app.run("network = fetch; client.connect()")
    assert await bodies(app, 3) == ["hangs", "throws", "last"]
    await app.hear("ready")
    assert (len(await app.heard("error")), await app.heard("snapshot")) == (1, [])
    await app.kill()

    await app.launch(a.url, resume=True)
    assert await bodies(app, 2) == ["throws", "last"]


async def test_a_sign_in_begins_with_a_snapshot_whatever_was_saved(world, app):
    user = await world.user()
    saves_late = """
    const files = fileStorage(folder);
    const signedOut = new Promise((resolve) => (globalThis.letSave = resolve));
    const setItem = (key, value) =>
      key.endsWith("positions")
        ? (globalThis.saving = signedOut.then(() => files.setItem(key, value)))
        : files.setItem(key, value);
    options.storage = { ...files, setItem }
    """
    await app.launch(user.url, saves_late, resume=True)
    await app.sign_in(user)
    await app.run("await client.signOut(); letSave(); await saving")
    await app.sign_in(user)
    await app.hear("ready")
    assert len(await app.heard("snapshot")) == 2


async def test_a_joined_room_resumes_at_the_next_launch(world, app):
    watcher, _, workout, log = await watched_workout(world)
    await app.launch(watcher.url, resume=True)
    await app.sign_in(watcher)
    await app.run(JOIN, room=workout["room"])
    await eventually(lambda: any(workout["room"] in f.read_text() for f in app.folder.glob("*ns")))
    await app.kill()
    await log(7)

    await app.launch(watcher.url, resume=True)
    await app.run(JOIN, room=workout["room"])
    assert [event["set"]["reps"] for event in await app.hear("workout:set")] == [7]
    assert await app.heard("state") == []


async def test_a_reset_brings_snapshots_and_then_only_later_events(world, app):
    watcher, athlete, workout, log = await watched_workout(world)
    [conversation] = (await athlete.call("chat:list"))["conversations"]
    await app.launch(watcher.url)
    await app.sign_in(watcher)
    await app.run(f"{JOIN}; client.disconnect()", room=workout["room"])
    await log(1)
    await athlete.say(conversation["id"], "missed")
    for room in (watcher.room, workout["room"]):
        await forget_history(world, room)
    await app.run("client.connect()")

    [_, snapshot] = await app.hear("snapshot", 2)
    assert snapshot["conversations"][0]["lastMessageSnippet"] == "missed"
    assert "ticket" not in snapshot
    assert [len(state["sets"]) for state in await app.hear("state", 2)] == [0, 1]
    await log(2)
    await athlete.say(conversation["id"], "later")
    assert await bodies(app, 1) == ["later"]
    assert [event["set"]["reps"] for event in await app.hear("workout:set")] == [2]


async def test_a_room_closes_also_when_access_ended_offline(world, app):
    watcher, athlete, workout, _ = await watched_workout(world)
    await app.launch(watcher.url)
    await app.sign_in(watcher)
    with refused("not_found"):
        await app.run(JOIN, room=f"workout:{new_id()}")
    for count, meanwhile in enumerate(("", "client.disconnect()"), 1):
        await athlete.call("workout:update", workoutId=workout["id"], visibility="partners")
        await app.run(f"{JOIN}; {meanwhile}", room=workout["room"])
        await athlete.call("workout:update", workoutId=workout["id"], visibility="private")
        await app.run("client.connect()")
        assert (await app.hear("room:closed", count))[-1]["room"] == workout["room"]


async def test_a_workout_that_is_still_in_the_outbox_can_be_joined(world, app):
    user = await world.user()
    await app.launch(user.url)
    await app.sign_in(user)
    await app.run("client.disconnect()")
    await app.queue("profile:update", bio="Ahead in the queue")
    workout_id = (await app.queue("workout:start"))["workoutId"]
    await app.run(f"client.connect(); {JOIN}", room=f"workout:{workout_id}")
    assert [state["id"] for state in await app.hear("state")] == [workout_id]
