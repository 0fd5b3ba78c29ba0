"""Records that the release got wrong are worked out again."""

import asyncio

from storage.migrate import migrate
from tests.handlers.training.helpers import ago, log, save
from tests.support.deployment import create_database, database_url
from tests.support.personal_data import admin_command
from tests.support.world import refused
from tests.upgrade.test_two_steps import NEW, go_half_way

HISTORY = [
    ("Back Squat", 10, 100),
    ("Back Squat", 11, 100),
    ("Deadlift", 6, 100),
    ("Deadlift", 5, 100),
    ("Pull-Up", 8, 10),
    ("Assisted Dip", 8, 35),
    ("Assisted Dip", 6, 15),
]
# Each with its value, and the reps of its set.
ALWAYS = {
    ("Back Squat", "weight"): (100, 11),
    ("Deadlift", "weight"): (100, 6),
    ("Pull-Up", "weight"): (10, 8),
    ("Pull-Up", "reps"): (8, 8),
}
WRONG = ALWAYS | {
    ("Back Squat", "one_rep_max"): (133.3, 10),
    ("Deadlift", "one_rep_max"): (116.7, 5),
    ("Pull-Up", "one_rep_max"): (12.4, 8),
}
HALF_WAY = ALWAYS | {
    ("Back Squat", "one_rep_max"): (136.6, 11),
    ("Deadlift", "one_rep_max"): (118.3, 6),
}
RIGHT = HALF_WAY | {("Assisted Dip", "weight"): (15, 6)}


async def records(user):
    """The cached estimates must agree with them."""
    listed = (await user.call("record:list"))["records"]
    cached = [each["estimateKg"] for each in (await user.call("analytics:get"))["oneRepMax"]]
    assert cached == [each["value"] for each in listed if each["metric"] == "one_rep_max"]
    return {(r["name"], r["metric"]): (r["value"], r["set"]["reps"]) for r in listed}


async def test_an_upgrade_and_a_restore_correct_them(old_world, release, stack, deploy, tmp_path):
    world, deployment, file = old_world, old_world.deployment, tmp_path / "backup.sql.gz"
    users = await asyncio.gather(world.user(), world.user())
    for user in users:
        workout = await save(user, ago(days=2), *HISTORY)
        assert await records(user) == WRONG
    env = {"DATABASE_URL": deployment.database_url}
    code, output = await asyncio.to_thread(release.python, env, "-m", "rt", "admin", "backup", file)
    assert code == 0, output

    await go_half_way(world)
    phones = [await world.device(user, NEW) for user in users]
    old, new = users[-1], phones[-1]
    for phone in (old, new):
        await log(phone, workout, "Assisted Dip", reps=1, weightKg=20)
    with_reserve = await log(new, workout, reps=1, weightKg=20, rir=3)
    await old.call("set:update", workoutId=workout["id"], setId=with_reserve["id"], reps=2)
    for phone, reserve in [(old, None), (new, 3)]:
        last = (await phone.call("workout:get", workoutId=workout["id"]))["sets"][-1]
        assert (last["reps"], last.get("rir")) == (2, reserve)
    for phone in (*users, *phones):
        assert await records(phone) == HALF_WAY
    weigh_in = {"kind": "body_weight", "value": 77, "measuredAt": ago(days=3)}
    with refused("forbidden"):
        await new.call("measurement:save", **weigh_in)
    assert deployment.new_errors() == []

    for child in (deployment.workers.pop(), deployment.nodes[0]):
        await asyncio.to_thread(child.stop)
    await migrate(deployment.database_url, finish=True)
    for phone in phones:
        assert await records(phone) == RIGHT
    await new.call("measurement:save", **weigh_in)
    assert (await records(new))["Pull-Up", "one_rep_max"] == (108, 8)

    url = database_url(stack, await create_database(stack))
    done = await admin_command({"DATABASE_URL": url}, "restore", file)
    assert done.exit_code == 0, (done.output, done.exception)
    restored = deploy(nodes=1, workers=0, DATABASE_URL=url)
    for user in users:
        assert await records(await restored.device(user)) == RIGHT
