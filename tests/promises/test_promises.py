"""No word gets past a block, a ban, a move, a deletion or an erasure, by any way that exists.

STEPS=20000 SEED=2 make test ARGS="tests/promises" runs for longer.
"""

import os
from random import Random

import pytest

from tests.promises.machine import live, try_the_rest
from tests.promises.town import Town

STEPS, SEED = int(os.environ.get("STEPS", 300)), int(os.environ.get("SEED", 1))


@pytest.mark.timeout(max(900, STEPS))
async def test_nothing_leaks_and_every_operation_has_had_its_turn(deploy):
    town = Town(world := deploy(WORKOUT_PUSH_DELAY="1s"))
    await town.settle_in()
    try:
        # First, since people who have all met and parted can no longer do everything.
        never_succeeded = await try_the_rest(town, Random(SEED))
        print(f"Every operation was tried within {town.marks.now} steps")
        await live(town, STEPS, SEED)
        await town.finish(Random(SEED))
    finally:
        print(f"{town.marks.now} steps, {town.succeeded.total()} calls that succeeded")
        print(*sorted(set(town.findings)), sep="\n")
    assert not town.findings, "\n".join(town.findings[:20])
    assert never_succeeded == {}, "tests/support/payloads.py makes no valid payload for these"
    assert world.deployment.new_errors() == []
