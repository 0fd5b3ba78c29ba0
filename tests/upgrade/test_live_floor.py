"""The board, requests for a spot, parties and challenges wait for the release's nodes to go."""

import asyncio

from storage.migrate import migrate
from tests.support.accounts import new_tenant
from tests.support.gyms import check_in, square
from tests.support.studios import log_set, member
from tests.support.world import refused
from tests.upgrade.test_two_steps import NEW, OLD, go_half_way


async def test_a_workout_that_the_release_started_reaches_the_board(old_world):
    world, tenant = old_world, await new_tenant(old_world)
    coach, athlete = [
        await member(world, tenant, role, OLD) for role in ("tenant_admin", "athlete")
    ]
    await coach.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    gym = await coach.call("gym:save", name="Iron", fence=square())
    await check_in(athlete, gym)
    squat = await athlete.exercise_id()
    listed = [{"exerciseId": squat, "sets": [5, 5]}]
    template = await athlete.call("template:save", name="Legs", exercises=listed)
    workout = await athlete.call("workout:start", templateId=template["id"])
    about = {"workoutId": workout["id"]}

    await go_half_way(world)
    new_coach, new_athlete = await world.device(coach, NEW), await world.device(athlete, NEW)
    with refused("forbidden"):
        await new_coach.call("room:join", room=f"board:{coach.id}")
    challenge = {"name": "Winter", "metric": "sets", "from": "2024-01-01", "to": "2024-01-31"}
    waiting = {"gym:requestSpot": {}, "party:start": {}, "challenge:create": challenge}
    for operation, payload in waiting.items():
        with refused("forbidden") as error:
            await new_athlete.call(operation, **payload)
        assert "spotter migrate --finish" in error["message"]
    await log_set(athlete, workout)
    await new_coach.call("workout:setTarget", **about, exerciseId=squat, targets=[{"reps": 3}])
    await athlete.hear("workout:targetChanged")
    assert (await athlete.call("workout:get", **about))["planned"][0]["sets"] == [5, 3]
    await coach.call("room:join", room=workout["room"])
    await new_athlete.call("pulse:setSharing", shared=True)
    await new_athlete.call("workout:pulse", **about, bpm=140)
    await coach.hear("workout:pulse")

    for child in (world.deployment.workers[0], world.deployment.nodes[OLD]):
        await asyncio.to_thread(child.stop)
    await migrate(world.deployment.database_url, finish=True)
    [entry] = (await new_coach.call("room:join", room=f"board:{coach.id}"))["state"]["athletes"]
    assert entry["workout"]["next"] == {"exerciseId": squat, "reps": 3}
    await log_set(new_athlete, workout)
    assert (await new_coach.hear("board:changed"))["athlete"]["workout"]["setCount"] == 2
    for operation, payload in waiting.items():
        await new_athlete.call(operation, **payload)
    assert world.deployment.new_errors() == []
