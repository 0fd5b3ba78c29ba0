import asyncio

from tests.handlers.training.helpers import log
from tests.support.world import eventually, new_id, new_word, refused


async def test_a_partner_watches_from_a_snapshot_to_the_finish(world):
    a, b, _ = await world.pair()
    watch = await world.device(a, node=1)
    workout = await a.call("workout:start", name="Legs", visibility="partners")
    assert (await watch.hear("workout:started"))["workout"] == workout
    warmup = await log(a, workout, reps=10, weightKg=20, kind="warmup")
    joined = await b.call("room:join", room=workout["room"])
    assert (joined["seq"], joined["state"]["sets"]) == (1, [warmup])

    heavy = await log(a, workout, reps=5, weightKg=102.5, rpe=8.5)
    assert await b.hear("workout:set") == {"room": workout["room"], "seq": 2, "set": heavy}
    await log(a, workout, "Assisted Pull-Up", reps=8, weightKg=30)
    summary = await a.call("workout:finish", workoutId=workout["id"])
    assert (summary["volumeKg"], summary["setCount"]) == (512.5, 3)
    assert (await b.hear("workout:finished"))["workout"] == summary
    assert await a.call("workout:finish", workoutId=workout["id"]) == summary
    fresh = await b.call("workout:get", workoutId=workout["id"])
    assert fresh["sets"] == joined["state"]["sets"] + [e["set"] for e in b.heard("workout:set")]


async def test_joining_mid_burst_misses_and_repeats_nothing(world):
    a, b, _ = await world.pair()
    workout, squat = await a.call("workout:start", visibility="partners"), await a.exercise_id()

    async def burst():
        for _ in range(60):
            await a.call("workout:log", workoutId=workout["id"], exerciseId=squat)

    _, joined = await asyncio.gather(burst(), b.call("room:join", room=workout["room"]))
    await eventually(lambda: joined["seq"] + len(b.heard("workout:set")) == 60)
    sets = joined["state"]["sets"] + [event["set"] for event in b.heard("workout:set")]
    assert [each["number"] for each in sets] == list(range(1, 61))


async def test_leaving_and_rejoining_with_since(world):
    a, b, _ = await world.pair()
    workout = await a.call("workout:start", visibility="partners")
    await b.call("room:join", room=workout["room"])
    await b.call("room:leave", room=workout["room"])
    missed = await log(a, workout)
    await world.settle(b)
    assert b.heard("workout:set") == []
    assert await b.call("room:join", room=workout["room"], since=0) == {"seq": 1}
    assert (await b.hear("workout:set"))["set"] == missed


async def test_who_may_see_and_who_may_change(world):
    a, partner, _ = await world.pair()
    tenant = new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Other')", tenant)
    member, outsider = await world.user(), await world.user(tenant=tenant)
    for visibility, viewers in [
        ("private", []),
        ("partners", [partner]),
        ("tenant", [partner, member]),
    ]:
        workout = await a.call("workout:start", visibility=visibility)
        for user in (partner, member, outsider):
            if user in viewers:
                assert await user.call("room:join", room=workout["room"])
            else:
                with refused("not_found"):
                    await user.call("room:join", room=workout["room"])
                with refused("not_found"):
                    await user.call("workout:get", workoutId=workout["id"])
            code = "forbidden" if user in viewers else "not_found"
            with refused(code):
                await log(user, workout)
            with refused(code):
                await user.call("workout:finish", workoutId=workout["id"])
            with refused("conflict", "workoutId"):
                await user.call("workout:start", workoutId=workout["id"])


async def test_ending_access_closes_the_room_in_order_and_hides_the_time_between(world):
    a, b, _ = await world.pair()
    workout = await a.call("workout:start", visibility="partners")
    room = workout["room"]
    for user in (a, b):
        await user.call("room:join", room=room)
    await log(a, workout)
    await a.call("workout:update", workoutId=workout["id"], visibility="private")
    await log(a, workout)
    await world.settle(a, b)

    def names(user):
        return [name for name, data in user.socket.events if data.get("room") == room]

    assert names(b) == ["workout:set", "room:closed"]
    assert names(a) == ["workout:set", "room:skip", "workout:updated", "workout:set"]
    await a.call("workout:update", workoutId=workout["id"], visibility="partners")
    await b.call("room:join", room=room, since=1)
    assert await b.hear("room:reset") == {"room": room, "seq": 5}


async def test_a_whole_workout_can_be_queued_with_the_phones_own_ids(world):
    user = await world.user()
    workout_id, set_id, squat = new_id(), new_id(), await user.exercise_id()
    outbox = [
        ("workout:start", {"workoutId": workout_id, "startedAt": "2024-05-01T18:00:00+02:00"}),
        ("workout:log", {"workoutId": workout_id, "setId": set_id, "exerciseId": squat, "reps": 3}),
        ("workout:finish", {"workoutId": workout_id, "finishedAt": "2024-05-01T17:00:00Z"}),
    ]
    answers = await asyncio.gather(*[await user.socket.emit(*call) for call in outbox * 2])
    assert all(answer["ok"] for answer in answers) and answers[1] == answers[4]
    stored = await user.call("workout:get", workoutId=workout_id)
    assert (stored["startedAt"], len(stored["sets"])) == ("2024-05-01T16:00:00Z", 1)
    with refused("conflict", "setId"):
        await log(user, await user.call("workout:start"), setId=set_id)
    with refused("not_found", "exerciseId"):
        await user.call("workout:log", workoutId=workout_id, exerciseId=new_id())
