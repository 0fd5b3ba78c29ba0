"""The state machine is worth something only if it finds what format 1 is known to leak."""

import asyncio

from tests.promises.machine import live
from tests.promises.town import Town


async def test_the_state_machine_finds_a_leak_in_the_release(old_world, release):
    async def operator(*arguments):
        env = {**old_world.deployment.env, "REQUIRE_VERIFIED_EMAIL": "false"}
        code, output = await asyncio.to_thread(release.python, env, "-m", "rt", "admin", *arguments)
        assert code == 0, output

    town = Town(old_world, operator, nodes=1)
    await town.settle_in()

    def leaks():
        return [each for each in town.findings if " reached " in each or " stays in " in each]

    await live(town, steps=3000, run_seed=1, until=leaks)
    print(f"After {town.marks.now} steps:", *leaks(), sep="\n")
    assert leaks()
