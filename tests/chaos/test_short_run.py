import pytest

from tests.chaos.floor import ON_THE_FLOOR, SIGNALS
from tests.chaos.parties import IN_PARTIES
from tests.chaos.run import IN_GROUPS, run


@pytest.mark.timeout(400)
async def test_nothing_is_lost_doubled_or_reordered_under_every_fault(tmp_path):
    outcome = await run(tmp_path, phones=100, writes=5000, faults=19, seed=1)
    assert outcome.problems == []
    assert len(outcome.faults) == 17 and outcome.acknowledged >= 5000
    rare = {"chat:read", "chat:typing", "typing stopped by a block", "room:closed", "room:reset"}
    assert rare | {"room:positions", "lost answers shown by a seq"} <= set(+outcome.seen)
    assert all(
        outcome.seen[name]
        for name in ("meetup:promoted", *IN_GROUPS, *IN_PARTIES, *ON_THE_FLOOR, *SIGNALS)
    )


@pytest.mark.parametrize(
    ("broken", "faults", "finding"),
    [
        ("gap_filling", ["drop_subscribers"] * 4, "gap"),
        ("retry_detection", ["lose_acknowledgements"] * 3, "doubled"),
        ("expulsion", ["flush_redis"], "leaked: event"),
    ],
)
async def test_the_checker_notices_when_a_safeguard_is_broken(tmp_path, broken, faults, finding):
    outcome = await run(
        tmp_path, phones=40, writes=2000, faults=0, seed=1, only=faults, broken=broken
    )
    assert any(problem.startswith(finding) for problem in outcome.problems), outcome.problems
