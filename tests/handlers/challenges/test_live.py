import asyncio
from random import Random
from uuid import UUID

from handlers.challenges.board import LEADERS, Board
from handlers.challenges.schedules import store_totals
from tests.handlers.challenges.helpers import (
    create,
    hear_places,
    lift,
    places,
    standings,
    start,
    watch,
)
from tests.support.studios import studio


async def test_each_viewer_hears_the_leaders_and_their_own_place(world, services):
    _, a, b, onlooker = await studio(world, *["athlete"] * 3)
    other_device = await world.device(a)
    it, workouts = await create(a, a, b), {user: await start(user) for user in (a, b)}
    await lift(b, workouts[b], 10)
    await store_totals(services)
    for user in (a, b, onlooker):
        assert places(await watch(user, it)) == [(b.id, 10, 1), (a.id, 0, 2)]

    logged = await lift(a, workouts[a], 60)
    heard = [await user.hear("challenge:standings") for user in (a, b, onlooker)]
    assert [places(each) for each in heard] == [[(a.id, 60, 1), (b.id, 10, 2)]] * 3
    assert [each["me"] for each in heard] == [*heard[0]["standings"], None]
    assert heard[0].keys() == {"challengeId", "standings", "me", "memberCount"}

    await a.call("set:update", workoutId=workouts[a], setId=logged["id"], weightKg=5)
    await hear_places(b, it, [(b.id, 10, 1), (a.id, 5, 2)])
    before = len(b.heard("challenge:standings"))
    for _ in range(20):
        await lift(a, workouts[a], 1)
    await hear_places(b, it, [(a.id, 25, 1), (b.id, 10, 2)])
    assert len(b.heard("challenge:standings")) - before < 10

    # One who comes back with `since` gets no snapshot, and has missed signals.
    await b.connect()
    await b.call("room:join", room=f"challenge:{it['challengeId']}", since=0)
    await hear_places(b, it, [(a.id, 25, 1), (b.id, 10, 2)])
    assert other_device.heard("challenge:standings") == []
    assert other_device.heard("challenge:joined")[0].items() >= it.items()


async def test_a_private_workout_is_silent_until_it_is_finished(world, services):
    _, athlete, viewer = await studio(world, "athlete", "athlete")
    it, metronome = await create(viewer, athlete), await create(viewer, viewer)
    for each in (it, metronome):
        await watch(viewer, each)
    private, beat = await start(athlete, "private"), await start(viewer)
    for rounds in (1, 2):
        await lift(athlete, private, 40)
        await lift(viewer, beat, 1)
        await hear_places(viewer, metronome, [(viewer.id, rounds, 1)])
        await store_totals(services)
    assert await standings(viewer, it) == await standings(athlete, it) == [(athlete.id, 0, 1)]
    assert not [each for each in viewer.heard("challenge:standings") if each.items() >= it.items()]

    await athlete.call("workout:finish", workoutId=private)
    await hear_places(viewer, it, [(athlete.id, 80, 1)])
    await store_totals(services)
    await lift(athlete, private, 20)
    await hear_places(viewer, it, [(athlete.id, 100, 1)])


async def test_a_block_leaves_no_gap_in_ranks_or_counts(world):
    _, first, second, third = await studio(world, *["athlete"] * 3)
    people = first, second, third
    it, workouts = await create(second, *people), [await start(user) for user in people]
    for user, workout, kilograms in zip(people, workouts, (30, 20, 10), strict=True):
        await lift(user, workout, kilograms)
    await asyncio.gather(*(watch(user, it) for user in people))

    await first.call("user:block", userId=third.id)
    without_first = [(second.id, 20, 1), (third.id, 10, 2)]
    for shown in (
        await hear_places(third, it, without_first),
        await third.call("challenge:get", **it),
    ):
        assert (places(shown), shown["me"]["rank"], shown["memberCount"]) == (without_first, 2, 2)
    await hear_places(first, it, [(first.id, 30, 1), (second.id, 20, 2)])

    await lift(first, workouts[0], 5)
    everyone = [(first.id, 35, 1), (second.id, 20, 2), (third.id, 10, 3)]
    await hear_places(second, it, everyone)
    await first.call("user:unblock", userId=third.id)
    await hear_places(third, it, everyone)
    assert [places(each) for each in third.heard("challenge:standings")] == [
        without_first,
        everyone,
    ]


def test_a_board_ranks_a_crowd_as_a_recount_does():
    random = Random(0)
    users = [str(UUID(int=random.getrandbits(128))) for _ in range(60)]
    values = {user: random.randrange(20) for user in users[:50]}
    board = Board(dict(values))
    for _ in range(300):
        changes = {user: random.randrange(20) for user in random.sample(users[:50], 2)}
        assert board.update(changes) == (values | changes != values)
        values |= changes
        viewer, *apart = random.sample(users, random.choice([1, 2, 15]))
        seen = {user: value for user, value in values.items() if user not in apart}
        expected = {
            user: (UUID(user), seen[user], 1 + sum(other > seen[user] for other in seen.values()))
            for user in sorted(seen, key=lambda user: (-seen[user], user))
        }
        leaders, own, count = board.glance(UUID(viewer), viewer, apart)
        assert [(p.user_id, p.value, p.rank) for p in leaders] == [*expected.values()][:LEADERS]
        assert (own and (own.user_id, own.value, own.rank), count) == (
            expected.get(viewer),
            len(seen),
        )
