from tests.handlers.training.helpers import log
from tests.support.gyms import check_in, square
from tests.support.personal_data import download, erase_now, tables_with
from tests.support.studios import studio
from tests.support.world import new_word


async def test_what_happens_live_is_exported_and_erased_with_its_athlete(world, services):
    tenant, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    gym, marker = await admin.call("gym:save", name="Iron", fence=square()), new_word()
    for user in (coach, athlete):
        await check_in(user, gym)
    request = await athlete.call("gym:requestSpot", text=marker)
    await coach.call("gym:claimSpot", requestId=request["id"])
    workout = await athlete.call("workout:start", name=marker)
    about = {"workoutId": workout["id"]}
    squat = (await log(athlete, workout, reps=5))["exerciseId"]
    await coach.call("workout:setTarget", **about, exerciseId=squat, targets=[{"reps": 3}])
    await athlete.call("pulse:setSharing", shared=True)
    await athlete.call("workout:finish", **about, heartRate={"maxBpm": 177.125})

    own, coachs = await download(athlete), await download(coach)
    assert own["heartRates.json"][0]["maxBpm"] == 177.125
    assert own["spotRequests.json"][0]["text"] == marker
    assert coach.id not in str(own["spotRequests.json"])
    assert coachs["spotRequests.json"][0]["text"] is None
    tenants = str(await download(admin, f"/api/tenants/{tenant}/export"))
    assert marker in tenants and "177.125" not in tenants

    for user, traces in [(athlete, [marker, "177.125"]), (coach, [f"board:{coach.id}"])]:
        await user.request("DELETE", "/api/users/deleteself")
        await erase_now(world, services, user)
        assert [trace for trace in traces if await tables_with(world, trace)] == []


async def test_targets_outlast_the_coach_who_set_them(world, services):
    _, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    for each in (admin, coach):
        await admin.call("coaching:assign", coachId=each.id, athleteId=athlete.id)
    workout = await athlete.call("workout:start")
    seq = (await admin.call("room:join", room=f"board:{admin.id}"))["seq"]
    target = {"exerciseId": await athlete.exercise_id(), "targets": [{"reps": 3}]}
    await coach.call("workout:setTarget", workoutId=workout["id"], **target)
    await coach.request("DELETE", "/api/users/deleteself")
    await erase_now(world, services, coach)

    tablet = await world.device(admin)
    await tablet.call("room:join", room=f"board:{admin.id}", since=seq)
    assert (await tablet.hear("board:changed"))["athlete"]["workout"]["next"]["reps"] == 3
    await tablet.call("room:join", room=workout["room"], since=0)
    assert (await tablet.hear("workout:replanned"))["exercise"]["sets"] == [3]
