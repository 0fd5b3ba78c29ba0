"""The release's nodes save plans and templates whose targets they cannot see."""

from tests.handlers.training.helpers import ago, as_the_release_sees, planned, save
from tests.support.world import refused
from tests.upgrade.test_two_steps import NEW, OLD, go_half_way

LINEAR = {"kind": "linear", "stepKg": 2.5}


async def test_half_way_the_releases_node_wipes_no_targets(old_world):
    world = old_world
    old = await world.user(OLD)
    await go_half_way(world)
    new = await world.device(old, NEW)
    heavy = await planned(new, "Bench Press", 2, LINEAR, reps=3, weightKg=100)
    light = await planned(new, "Bench Press", 1, reps=12, weightKg=60)

    template = await new.call("template:save", name="A", exercises=[heavy, light])
    of = {"templateId": template["id"]}
    first, second = as_the_release_sees((await old.call("template:get", **of))["exercises"])
    await old.call("template:save", **of, name="B", exercises=[second, first])
    assert (await new.call("template:get", **of))["exercises"] == template["exercises"][::-1]

    with refused("forbidden") as error:
        await new.call("plan:save", splits=[{"name": "A", "exercises": [heavy, light]}])
    assert "--finish" in error["message"]
    await new.call("plan:save", splits=[{"name": "A", "exercises": [heavy]}])
    await old.call("plan:save", splits=[{"name": "A", "exercises": [first | {"sets": [4] * 3}]}])
    [split] = (await new.call("plan:get"))["plan"]["splits"]
    [entry] = split["exercises"]
    assert (entry["targets"], entry["progression"]) == ([{"reps": 4, "weightKg": 100}] * 3, LINEAR)

    done = await save(new, ago(days=2), *[("Bench Press", 4, 100)] * 3, splitId=split["id"])
    assert (await old.call("workout:get", workoutId=done["id"]))["planned"][0]["sets"] == [4] * 3
    started = await old.call("workout:start", splitId=split["id"])
    assert (await new.call("workout:get", workoutId=started["id"]))["planned"][0]["suggested"] == []
    await old.call("workout:delete", workoutId=done["id"])
    assert len((await old.call("template:list", scope="system"))["templates"]) == 6
    assert world.deployment.new_errors() == []
