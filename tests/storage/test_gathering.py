import asyncio

from storage.gathering import QUESTIONS_PER_ROUND, Gatherer


def doubler(rounds):
    async def double(numbers):
        rounds.append(numbers)
        await asyncio.sleep(0)
        return [2 * number for number in numbers]

    return Gatherer(double)


async def test_one_turn_shares_a_round_up_to_its_size():
    rounds = []
    numbers = range(QUESTIONS_PER_ROUND + 1)
    answers = await asyncio.gather(*map(doubler(rounds).ask, numbers))
    assert answers == [2 * number for number in numbers]
    assert list(map(len, rounds)) == [QUESTIONS_PER_ROUND, 1]


async def test_a_question_never_joins_a_round_that_has_begun():
    rounds = []
    gatherer = doubler(rounds)
    first = gatherer.ask(1)
    await asyncio.sleep(0)
    assert await asyncio.gather(first, gatherer.ask(2)) == [2, 4]
    assert rounds == [[1], [2]]


async def test_one_who_gives_up_costs_the_others_nothing():
    gatherer = doubler([])
    gatherer.ask(1).cancel()
    assert await gatherer.ask(2) == 4


async def test_a_failure_reaches_its_round_and_no_later_one():
    gatherer = doubler([])
    failures = await asyncio.gather(gatherer.ask(1), gatherer.ask(None), return_exceptions=True)
    assert list(map(type, failures)) == [TypeError, TypeError]
    assert await gatherer.ask(3) == 6
