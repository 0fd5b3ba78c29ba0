"""The state machine is worth something only if it finds what format 1 is known to leak."""

import asyncio

import pytest

from tests.promises.machine import WEIGHTS, Life, live
from tests.promises.town import Town


@pytest.mark.timeout(400)
async def test_the_state_machine_finds_a_leak_in_the_release(old_world, release):
    async def operator(*arguments):
        env = {**old_world.deployment.env, "REQUIRE_VERIFIED_EMAIL": "false"}
        code, output = await asyncio.to_thread(release.python, env, "-m", "rt", "admin", *arguments)
        assert code == 0, output

    town = Town(old_world, operator, nodes=1)
    await town.settle_in()

    def leaks():
        return [each for each in town.findings if " reached " in each or " stays in " in each]

    # People fall out more often than usual, which only makes it quicker.
    weights = WEIGHTS | {Life.fall_out: 100}
    await live(town, steps=1500, run_seed=1, until=leaks, weights=weights)
    print(f"After {town.marks.now} steps:", *leaks(), sep="\n")
    assert leaks()
