"""What wrong guesses and exact locations leave in logs, and what demo accounts leave open."""

import json

from rt import settings
from rt.embedded.demo_data import add_demo_data, add_fresh_pair
from rt.node import running_node
from tests.support.accounts import mailed_code, start_code, verify_code
from tests.support.deployment import execute
from tests.support.gyms import open_gym
from tests.support.metrics import metric
from tests.support.personal_data import admin_command
from tests.support.world import PASSWORD, new_word, refused


async def test_wrong_guesses_are_logged_and_counted_without_their_text(world):
    user, typed = await world.user(connect=False), new_word()

    async def counts():
        return [await metric(world, "wrong_guesses_total", kind=k) for k in ("password", "code")]

    before = await counts()
    for name, password in ((user.username, typed), (typed, PASSWORD)):
        with refused("unauthenticated"):
            await user.sign_in(name, password)
    flow_id, code = await start_code(user), await mailed_code(world, user.email)
    with refused("unauthenticated"):
        await verify_code(user, flow_id, f"{(int(code) + 1) % 10**6:06}")

    assert await counts() == [before[0] + 2, before[1] + 1]
    logs = world.deployment.logs()
    lines = [json.loads(line) for line in logs.splitlines() if "wrong password" in line]
    assert [line["network"] for line in lines if line.get("user_id") == user.id] == ["127.0.0.1"]
    assert typed not in logs and PASSWORD not in logs


async def test_postgres_is_never_told_an_exact_point(deploy, stack):
    world = deploy(nodes=0, workers=1)
    await execute(
        stack.database_url, f"ALTER DATABASE {world.deployment.database} SET log_statement = 'all'"
    )
    async with world.deployment.local_node():
        admin, gym, _ = await open_gym(world)
        point = {"lat": 48.0003217, "lon": 11.0004139}
        [found] = (await admin.call("gym:nearby", **point, maxDistanceKm=0.1))["gyms"]
        await admin.call("location:set", **point, clientId="one")
        await admin.call("gym:checkIn", gymId=gym["id"], **point, clientId="two")
    assert found["distanceKm"] == 0.05
    log = stack.postgres.log.read_text()
    assert "FROM gyms" in log and "48.0003" not in log and "11.0004" not in log


async def test_no_demo_account_signs_in_on_a_real_server(deploy):
    world = deploy(nodes=0, workers=0)
    deployment = world.deployment
    await add_demo_data(deployment.database_url)
    async with deployment.local_node() as node:
        names = ["demo_alex", (await add_fresh_pair(node.services.database))[0].username]
        await world.phone().sign_in(names[1], "demo-password")
    real = {**deployment.env, "PORT": str(deployment.ports[0]), "REQUIRE_VERIFIED_EMAIL": "false"}
    async with running_node(settings.load(real)):
        for name in names:
            with refused("unauthenticated"):
                await world.phone().sign_in(name, "demo-password")
    assert "Deleted 8 demo" in (await admin_command(deployment.env, "delete-demo")).output
