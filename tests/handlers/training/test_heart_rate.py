import asyncio

from tests.handlers.training.helpers import ago, save
from tests.support.parties import Lifter
from tests.support.studios import studio, watched_workout
from tests.support.world import new_id, refused

SUMMARY = {"meanBpm": 131.25, "maxBpm": 177.75, "zonesS": [60, 600, 900, 300, 0]}


async def pulse(athlete, workout, bpm):
    return await athlete.call("workout:pulse", workoutId=workout["id"], bpm=bpm)


async def test_a_pulse_passes_only_while_it_is_shared_and_is_never_logged(world):
    _, admin, coach, athlete, watcher = await studio(
        world, "tenant_admin", "coach", "athlete", "athlete"
    )
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    await coach.call("room:join", room=f"board:{coach.id}")
    workout = await watched_workout(athlete, watcher, visibility="tenant")
    assert await athlete.call("pulse:getSharing") == {"shared": False}
    assert await pulse(athlete, workout, 101) == {"shared": False}

    await athlete.call("pulse:setSharing", shared=True)
    assert (await athlete.hear("pulse:sharingChanged"))["shared"]
    assert await pulse(athlete, workout, 102) == {"shared": True}
    heard = {"workoutId": workout["id"], "userId": athlete.id, "bpm": 102}
    assert await watcher.hear("workout:pulse") == await coach.hear("workout:pulse") == heard

    await athlete.call("pulse:setSharing", shared=False)
    await pulse(athlete, workout, 103)
    await athlete.call("pulse:setSharing", shared=True)
    await asyncio.gather(*(u.call("user:block", userId=athlete.id) for u in (coach, watcher)))
    await pulse(athlete, workout, 104)
    await world.settle(admin, coach, watcher)
    assert coach.heard("workout:pulse") == watcher.heard("workout:pulse") == [heard]
    assert admin.heard("workout:pulse") == []
    assert await world.sql("SELECT FROM room_events WHERE name = 'workout:pulse'") == []


async def test_a_pulse_is_its_athletes_and_needs_a_workout_under_way(world):
    _, athlete, other = await studio(world, "athlete", "athlete")
    workout = await athlete.call("workout:start", visibility="tenant")
    hidden = await athlete.call("workout:start")
    for user, target, bpm, code, field in [
        (other, workout, 120, "forbidden", "workoutId"),
        (other, hidden, 120, "not_found", "workoutId"),
        (athlete, {"id": new_id()}, 120, "not_found", "workoutId"),
        (athlete, workout, 0, "invalid", "bpm"),
        (athlete, workout, 301, "invalid", "bpm"),
    ]:
        with refused(code, field):
            await pulse(user, target, bpm)
    await athlete.call("workout:finish", workoutId=workout["id"])
    with refused("conflict", "workoutId"):
        await pulse(athlete, workout, 120)


async def test_the_summary_is_shown_by_the_same_choice_and_in_no_event(world):
    _, admin, coach, athlete, watcher = await studio(
        world, "tenant_admin", "coach", "athlete", "athlete"
    )
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    workout = await watched_workout(athlete, watcher, visibility="tenant")
    about = {"workoutId": workout["id"]}

    async def shown():
        people = athlete, coach, watcher
        return [(await user.call("workout:get", **about)).get("heartRate") for user in people]

    await athlete.call("pulse:setSharing", shared=True)
    finished = await athlete.call("workout:finish", **about, heartRate=SUMMARY)
    assert finished["heartRate"] == SUMMARY and await shown() == [SUMMARY] * 3
    assert "heartRate" not in (await coach.call("room:join", room=workout["room"]))["state"]
    assert await world.sql("SELECT FROM room_events WHERE data LIKE '%maxBpm%'") == []
    await athlete.call("pulse:setSharing", shared=False)
    assert await shown() == [SUMMARY, None, None]

    assert "heartRate" not in await athlete.call("workout:update", **about, heartRate=None)
    assert await shown() == [None] * 3


async def test_a_second_finish_fills_in_what_is_missing(world):
    user = await world.user()
    saved = await save(user, ago(hours=1), ("Back Squat", 5, 100), heartRate={"maxBpm": 170})
    assert saved["heartRate"] == {"meanBpm": None, "maxBpm": 170, "zonesS": None}
    again = await user.call("workout:finish", workoutId=saved["id"], heartRate=SUMMARY)
    assert again["heartRate"] == SUMMARY | {"maxBpm": 170}
    with refused("invalid", "heartRate.meanBpm"):
        impossible = {"meanBpm": 150, "maxBpm": 140}
        await user.call("workout:finish", workoutId=saved["id"], heartRate=impossible)


async def test_a_party_hears_the_pulse_of_a_private_workout(world):
    a, b, _ = await world.pair()
    host = await Lifter.starting(a, inviteIds=[b.id])
    await Lifter.joining(b, host.party_id)
    await host.in_workout("workout:pulse", bpm=101)
    await a.call("pulse:setSharing", shared=True)
    await host.in_workout("workout:pulse", bpm=102)
    assert await b.hear("workout:pulse") == {
        "workoutId": host.workout_id,
        "userId": a.id,
        "bpm": 102,
    }
    await host.in_workout("workout:update", heartRate=SUMMARY)
    assert (await b.call("workout:get", workoutId=host.workout_id))["heartRate"] == SUMMARY
