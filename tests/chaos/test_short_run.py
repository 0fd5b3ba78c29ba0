import pytest

from tests.chaos.run import run


@pytest.mark.timeout(400)
async def test_nothing_is_lost_doubled_or_reordered_under_every_fault(tmp_path):
    outcome = await run(tmp_path, phones=200, writes=5000, faults=16, seed=1)
    assert outcome.problems == []
    assert len(outcome.faults) == 14 and outcome.acknowledged >= 5000


@pytest.mark.parametrize(
    ("broken", "faults", "finding"),
    [
        ("gap_filling", ["drop_subscribers"] * 4, "gap"),
        ("retry_detection", ["lose_acknowledgements"] * 3, "doubled"),
    ],
)
async def test_the_checker_notices_when_a_safeguard_is_broken(tmp_path, broken, faults, finding):
    outcome = await run(tmp_path, phones=40, writes=0, faults=0, seed=1, only=faults, broken=broken)
    assert any(problem.startswith(finding) for problem in outcome.problems), outcome.problems
