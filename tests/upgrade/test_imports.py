"""What the release imported can be undone, and is known again in a later export."""

from storage.migrate import migrate
from tests.handlers.imports.test_import import history, upload
from tests.handlers.training.helpers import log
from tests.upgrade.test_two_steps import NEW, OLD, go_half_way

TWO_AT_ONE_START = (
    "title,start_time,end_time,exercise_title,set_type,weight_kg,reps\n"
    "Arms,2025-03-06 12:00,2025-03-06 12:25,Bicep Curl,normal,25,10\n"
    "Legs,2025-03-06 12:00,2025-03-06 13:10,Squat,normal,80,5\n"
)


async def test_the_releases_imports_are_listed_once_the_upgrade_is_finished(old_world):
    world, deployment = old_world, old_world.deployment
    old = await world.user(OLD)
    await upload(old, "fitnotes-kgs-header.csv")
    later = await log(old, (await history(old))[0], reps=3, weightKg=90)
    await go_half_way(world)
    assert (await upload(old, TWO_AT_ONE_START))["workouts"] == 1
    for child in (deployment.nodes[OLD], *deployment.workers):
        child.stop()
    await migrate(deployment.database_url, finish=True)

    user = await world.device(old, NEW)
    assert (await upload(user, TWO_AT_ONE_START))["duplicates"] == 2
    listed = (await user.call("import:list"))["imports"]
    assert [(each["source"], each["workouts"]) for each in listed] == [("hevy", 1), ("fitnotes", 2)]
    for each in listed:
        await user.call("import:undo", importId=each["id"])
    assert [[one["id"] for one in w["sets"]] for w in await history(user)] == [[later["id"]]]
    assert (await upload(user, TWO_AT_ONE_START))["workouts"] == 2
