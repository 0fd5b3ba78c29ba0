"""What two people share carries nothing that was written after they parted."""

import json

import pytest

from tests.support.accounts import new_tenant
from tests.support.gyms import check_in, open_gym
from tests.support.personal_data import download, erase_now, set_role, tables_with
from tests.support.world import new_word


async def all_that_is_seen(user, exercise):
    reads = ("tracking:get", "plan:get", "analytics:get", "record:list", "template:list")
    seen = [await user.call(name) for name in reads]
    seen.append(await user.call("exercise:get", exerciseId=exercise["id"]))
    seen.append(await user.request("GET", "/api/bootstrap/get"))
    return json.dumps(seen) + str(await download(user))


async def move_away(world, user):
    admin = await world.user(tenant=await new_tenant(world))
    await set_role(world, admin, "tenant_admin")
    invitation = await admin.call("invitation:create", email=user.email)
    await user.call("invitation:accept", invitationId=invitation["id"], confirmMove=True)


async def coached_with_a_drill(world):
    tenant = await new_tenant(world)
    coach, athlete = await world.user(tenant=tenant), await world.user(1, tenant=tenant)
    await set_role(world, coach, "coach")
    await coach.call("coaching:offer", athleteId=athlete.id)
    await athlete.call("coaching:accept", coachId=coach.id)
    drill = await coach.call("exercise:create", name="First name", description=new_word("about"))
    entries = [{"exerciseId": drill["id"], "sets": [5]}]
    template = await coach.call("template:save", name="Drills", exercises=entries)
    days = [{"week": 1, "day": 1, "templateId": template["id"]}]
    program = await coach.call("program:save", name="Drills", days=days)
    await coach.call("program:assign", programId=program["id"], userId=athlete.id)
    workout = await athlete.call("workout:start", visibility="tenant")
    await athlete.call(
        "workout:log", workoutId=workout["id"], exerciseId=drill["id"], reps=5, weightKg=20
    )
    await athlete.call("plan:save", splits=[{"name": "Mine", "exercises": entries}])
    await athlete.call("template:save", name="Mine", exercises=entries)
    return tenant, coach, athlete, drill


@pytest.mark.parametrize("parting", ["end", "block", "athlete moves", "coach moves"])
async def test_an_athlete_keeps_an_exercise_as_it_was(world, services, parting):
    _, coach, athlete, drill = await coached_with_a_drill(world)
    await coach.call("exercise:update", exerciseId=drill["id"], name="Shared name")
    assert "Shared name" in await all_that_is_seen(athlete, drill)

    if parting == "end":
        await athlete.call("coaching:end", coachId=coach.id)
    elif parting == "block":
        await athlete.call("user:block", userId=coach.id)
    else:
        await move_away(world, athlete if parting == "athlete moves" else coach)
    later = new_word("later")
    for name in (f"{later} one", f"{later} two"):
        words = {"name": name, "aliases": [later], "videoUrl": f"https://example.com/{later}"}
        changed = await coach.call("exercise:update", exerciseId=drill["id"], **words)
        assert changed["name"] == name
        assert later not in await all_that_is_seen(athlete, drill)
    kept = await athlete.call("exercise:get", exerciseId=drill["id"])
    assert (kept["name"], kept["description"]) == ("Shared name", drill["description"])

    await coach.request("DELETE", "/api/users/deleteself")
    await erase_now(world, services, coach)
    assert await tables_with(world, later) == await tables_with(world, kept["description"]) == set()
    assert (await athlete.call("exercise:get", exerciseId=drill["id"]))["name"] == "Shared name"


async def test_a_third_persons_sets_are_no_way_past_a_block(world):
    tenant, coach, athlete, drill = await coached_with_a_drill(world)
    onlooker = await world.user(tenant=tenant)
    await onlooker.call("user:block", userId=coach.id)

    async def name_for(user):
        return (await user.call("exercise:get", exerciseId=drill["id"]))["name"]

    assert await name_for(onlooker) == "First name"
    await coach.call("exercise:update", exerciseId=drill["id"], name="Past the block")
    assert (await name_for(athlete), await name_for(onlooker)) == ("Past the block", "Exercise")
    await onlooker.call("user:unblock", userId=coach.id)
    assert await name_for(onlooker) == "Past the block"


async def test_a_coach_who_has_moved_exports_their_template_as_they_left_it(world):
    admin, _, tenant = await open_gym(world)
    coach = await world.user(tenant=tenant)
    await set_role(world, coach, "coach")
    entries = [{"exerciseId": await coach.exercise_id(), "sets": [5]}]
    template = await coach.call("template:save", name="Mine", scope="tenant", exercises=entries)
    await move_away(world, coach)
    await admin.call("template:save", templateId=template["id"], name="Theirs", exercises=entries)
    assert [each["name"] for each in (await download(coach))["templates.json"]] == ["Mine"]
    assert (await coach.call("template:list", scope="user"))["templates"] == []


async def test_a_deleted_workout_leaves_every_room_that_had_it(world):
    _, gym, tenant = await open_gym(world)
    athlete, partner, _ = await world.pair(tenant=tenant)
    for user in (partner, athlete):
        await check_in(user, gym, visible=True)
    workout = await athlete.call("workout:start", name=new_word("legs"), visibility="tenant")
    await partner.hear("workout:live")
    await athlete.call("user:block", userId=partner.id)
    await athlete.call("gym:checkOut")
    await athlete.call("workout:delete", workoutId=workout["id"])
    assert await tables_with(world, workout["name"]) == set()


async def test_a_deleted_program_leaves_the_room_of_a_former_athlete(world):
    _, coach, athlete, _ = await coached_with_a_drill(world)
    [template] = (await coach.call("template:list", scope="user"))["templates"]
    days = [{"week": 1, "day": 1, "templateId": template["id"]}]
    program = await coach.call("program:save", name=new_word("plan"), days=days, clientId="saved")
    await coach.call("program:assign", programId=program["id"], userId=athlete.id, clientId="given")
    await athlete.call("coaching:end", coachId=coach.id)
    await coach.call("program:delete", programId=program["id"])
    assert await tables_with(world, program["name"]) == set()
