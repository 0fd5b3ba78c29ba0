"""A read replica takes load off the primary, and never shows the past."""

import signal

from handlers.registry import OPERATIONS
from tests.support.deployment import execute
from tests.support.metrics import metric
from tests.support.personal_data import admin_command
from tests.support.world import eventually, refused


async def test_reads_leave_the_primary_only_while_the_replica_has_caught_up(pair, tmp_path):
    world = await pair.deploy(lambda url: {"DATABASE_REPLICA_URL": pair.url(True, url)}, nodes=1)
    a, b, conversation = await world.pair(nodes=(0, 0))

    async def history():
        page = await a.call("chat:history", conversationId=conversation)
        return [each["body"] for each in page["messages"]]

    async def goes_to(outcome, read=history):
        before = await metric(world, "replica_reads_total", outcome=outcome)
        await read()
        return await metric(world, "replica_reads_total", outcome=outcome) > before

    exercise, today = await a.exercise_id(), {"from": "2024-01-01", "to": "2024-02-01"}
    payloads = {
        "chat:history": {"conversationId": conversation},
        "chat:search": {"query": "hello"},
        "exercise:history": {"exerciseId": exercise},
        "report:get": {"metric": "volume"},
        "meal:totals": today,
    }
    for name in (name for name, each in OPERATIONS.items() if each.may_use_replica):

        async def read(name=name):
            await a.call(name, **payloads.get(name, {}))

        await eventually(lambda read=read: goes_to("replica", read))
    for number in range(20):
        await a.say(conversation, str(number))
        assert (await history())[-1] == str(number)

    await eventually(lambda: goes_to("replica"))
    await execute(pair.url(of_standby=True), "SELECT pg_wal_replay_pause()")
    paused = "SELECT WHERE pg_get_wal_replay_pause_state() = 'paused'"
    await eventually(lambda: execute(pair.url(of_standby=True), paused))
    await a.say(conversation, "own write")
    assert (await history())[-1] == "own write"
    await b.call("user:block", userId=a.id)
    with refused("not_found"):
        await history()
    assert await metric(world, "replica_reads_total", outcome="behind") >= 2

    async def workouts():
        assert await a.call("workout:list")

    await execute(pair.url(of_standby=True), "SELECT pg_wal_replay_resume()")
    await eventually(lambda: goes_to("replica", workouts))
    env = {"DATABASE_URL": pair.url(True, world.deployment.database_url)}
    done = await admin_command(env, "backup", tmp_path / "from the standby")
    assert done.exit_code == 0, done.output
    await pair.stop(pair.standby, signal.SIGQUIT)
    await eventually(lambda: goes_to("failed", workouts))
    await eventually(lambda: goes_to("failed", workouts))
    assert "DATABASE_REPLICA_URL: cannot connect" in world.deployment.logs()


async def test_a_server_that_is_not_this_primarys_replica_is_never_read(deploy, cluster):
    world = deploy(nodes=1, DATABASE_REPLICA_URL=cluster.database_url)
    user = await world.user()
    workout = await user.call("workout:start")
    assert workout["id"] in str(await user.call("workout:list"))
    assert await metric(world, "replica_reads_total", outcome="replica") == 0
