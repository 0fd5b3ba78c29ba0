"""The release's catalogue and imports, after an upgrade and after a restore."""

import asyncio

from storage.migrate import migrate
from tests.handlers.exercises.test_catalogue import listed
from tests.handlers.exercises.test_names import hevy
from tests.handlers.imports.test_import import history, upload
from tests.support.deployment import create_database, database_url
from tests.support.personal_data import admin_command
from tests.support.world import eventually, refused
from tests.upgrade.test_two_steps import NEW, go_half_way

KEPT = "name", "muscles", "equipment", "measure"


async def test_released_exercises_stay_and_imported_ones_are_mended(
    old_world, release, stack, deploy, tmp_path
):
    user, file = await old_world.user(), tmp_path / "backup.sql.gz"
    env = {"DATABASE_URL": old_world.deployment.database_url}
    # The operator was there first, with a name that is shipped now.
    own = ["catalogue", "add", "meadows row", "--muscle", "traps", "--equipment", "other"]
    await upload(user, hevy(["Pull Up (Band)", "Triceps Extension (Cable)"]))
    for command in (own, ["backup", file]):
        code, output = await asyncio.to_thread(release.python, env, "-m", "rt", "admin", *command)
        assert code == 0, output
    released = await listed(user, personal=False)

    await go_half_way(old_world)
    upgraded = await old_world.device(user, NEW)
    catalogue = {e["id"]: e for e in await listed(upgraded, personal=False)}
    assert len(released) == 220 and len(catalogue) > 440
    for exercise in released:
        assert [catalogue[exercise["id"]][key] for key in KEPT] == [exercise[key] for key in KEPT]
    assert await user.exercise_id("Zottman Curl") in catalogue
    with refused("forbidden"):
        await upgraded.call("exercise:merge", fromId=released[0]["id"], intoId=released[1]["id"])

    url = database_url(stack, await create_database(stack))
    assert (await admin_command({"DATABASE_URL": url}, "restore", file)).exit_code == 0
    assert await migrate(url) == []
    restored = await deploy(nodes=1, DATABASE_URL=url).device(user)
    assert await listed(restored, personal=False) == list(catalogue.values())
    await eventually(lambda: is_mended(restored))
    assert (await history(restored))[0]["volumeKg"] == 100


async def is_mended(user):
    mended = [(e["muscles"][:1], e["measure"]) for e in await listed(user, personal=True)]
    return mended == [(["lats"], "assisted"), (["triceps"], "weight_reps")]
