import asyncio
from datetime import datetime
from uuid import UUID

from tests.handlers.training.helpers import ago, planned, save
from tests.support.groups import crew
from tests.support.parties import Lifter, party
from tests.support.world import eventually, new_id, refused


def pairs(plates):
    return {each["weight"]: each["pairs"] for each in plates}


async def lose_signal(lifter):
    await lifter.user.socket.close()
    gone = "SELECT WHERE NOT EXISTS (SELECT FROM online_users WHERE user_id = $1)"
    await eventually(lambda: lifter.user.world.sql(gone, UUID(lifter.id)))


async def test_the_turn_brings_the_next_load_and_the_plates_to_change(world):
    a, b, _ = await world.pair()
    for user, squat, bench in ((a, 100, 80), (b, 65, 40)):
        await save(user, ago(days=3), ("Back Squat", 5, squat), ("Bench Press", 8, bench))
    exercises = [
        await planned(a, "Back Squat", 1, reps=5) | {"restS": 120},
        await planned(a, "Bench Press", 2, reps=8) | {"restS": 200},
    ]
    template = await a.call("template:save", name="Both", exercises=exercises)
    host = await Lifter.starting(a, inviteIds=[b.id], templateId=template["id"], turns=True)
    guest = await Lifter.joining(b, host.party_id)
    first = host.state["turn"]
    assert (first["userId"], pairs(first["change"]["add"])) == (a.id, {25: 1, 15: 1})

    lifted = await host.lift(100)
    turn = await b.hear("party:turn")
    assert turn["seq"] == (await b.hear("party:set"))["seq"] + 1
    assert (turn["userId"], turn["load"]) == (b.id, {"reps": 5, "weightKg": 65})
    assert pairs(turn["change"]["remove"]) == {25: 1, 15: 1}
    assert pairs(turn["change"]["add"]) == pairs(turn["change"]["plates"]) == {20: 1, 2.5: 1}

    await guest.lift(65)
    state = await guest.seen()
    turn, rest = state["turn"], state["rest"]
    assert (turn["userId"], turn["number"], turn["load"]["weightKg"]) == (a.id, 3, 80)
    assert turn["exerciseId"] == exercises[1]["exerciseId"]
    began, ends = (datetime.fromisoformat(rest[key]) for key in ("startedAt", "endsAt"))
    assert (began, (ends - began).seconds) == (datetime.fromisoformat(lifted["completedAt"]), 200)

    await guest.in_party("party:rest", durationS=30)
    await guest.in_party("party:rest", durationS=500, startedAt=ago(minutes=1))
    rest = (await host.seen())["rest"]
    began, ends = (datetime.fromisoformat(rest[key]) for key in ("startedAt", "endsAt"))
    assert (ends - began).seconds == 30


async def test_turns_go_round_in_the_order_of_joining(world):
    a, b, c = await party(world, 3, turns=True)
    await c.lift(40)  # Out of turn.
    assert (await a.whose_turn(), (await a.totals())[2]) == (a.id, (c.id, 1, 200))
    await a.lift(setId=(set_id := new_id()))
    assert (await a.seen())["turn"]["load"] is None
    skips = (each.in_party("party:skip", number=2) for each in (a, c))
    assert sorted(each["skipped"] for each in await asyncio.gather(*skips)) == [False, True]
    turn = (await b.seen())["turn"]
    assert (turn["userId"], turn["load"]["weightKg"]) == (c.id, 40)
    await c.in_workout("workout:finish")
    await a.lift(setId=set_id)  # The same set again.
    assert await b.whose_turn() == a.id
    await a.in_party("party:leave")
    await b.lift()
    assert (await b.whose_turn(), b.state["turn"]["number"]) == (b.id, 6)
    await b.in_workout("workout:finish")
    assert (await b.seen())["turn"] is None


async def test_without_turns_there_is_none_and_the_clock_is_the_hosts(world):
    host, guest = await party(world, 2)
    await host.lift()
    with refused("conflict"):
        await host.in_party("party:skip")
    with refused("forbidden"):
        await guest.in_party("party:rest", durationS=60)
    rest = (await host.in_party("party:rest", durationS=60))["rest"]
    assert ((await guest.seen())["rest"], guest.state["turn"]) == (rest, None)
    await host.in_party("party:rest", durationS=0)
    await host.in_party("party:rest", durationS=60, startedAt=ago(minutes=5))
    assert (await guest.seen())["rest"] is None


async def test_lost_signal_holds_nobody_up_and_queued_sets_do_not_spin_the_turn(world):
    a, b, c = await party(world, 3, turns=True)
    await a.lift()
    queued = [{"setId": new_id(), "completedAt": ago()} for _ in range(3)]
    await lose_signal(b)
    await c.lift()
    assert (await a.whose_turn(), a.state["members"][1]["isAway"]) == (a.id, True)
    await a.lift()
    assert await a.whose_turn() == c.id
    await c.lift()

    await b.user.connect()
    await b.user.call("room:join", room=b.room, since=b.seq)
    await b.in_party("party:join")
    await a.lift()
    turn = (await a.seen())["turn"]
    assert turn["userId"] == b.id
    for each in queued:
        await b.lift(**each)
    assert ((await a.seen())["turn"], a.state["members"][1]["isAway"]) == (turn, False)
    expected = [(a.id, 3, 1500), (b.id, 3, 1500), (c.id, 2, 1000)]
    assert await a.totals() == await b.totals() == expected


async def test_a_turn_that_nobody_takes_lapses_for_one_round(world):
    group_id, first, second, third = await crew(world, 3)
    a = await Lifter.starting(first, groupId=group_id, turns=True, turnS=1, restS=0)
    await a.in_party("party:rest", durationS=60)  # Until all are there.
    await (await Lifter.joining(third, a.party_id)).in_workout("workout:finish")
    b = await Lifter.joining(second, a.party_id)
    await a.in_party("party:skip")
    await a.user.hear("party:turn", lambda turn: turn["number"] == 4)
    waiting = """
        SELECT FROM pgqueuer
        WHERE position($1 IN payload) > 0 AND position('"number":1}' IN payload) = 0
    """

    async def is_still():
        return not await world.sql(waiting, a.party_id.encode())

    await eventually(is_still)
    assert ((await b.seen())["turn"]["number"], await b.whose_turn()) == (4, b.id)

    await a.lift()  # Out of turn, but somebody is waiting again.
    assert (await a.user.hear("party:turn", lambda turn: turn["number"] == 5))["userId"] == a.id


async def test_an_exercise_that_is_planned_twice_comes_in_its_place(world):
    user = await world.user()
    exercises = [
        await planned(user, name, 1, reps=5, weightKg=kg)
        for name, kg in (("Back Squat", 100), ("Bench Press", 80), ("Back Squat", 60))
    ]
    template = await user.call("template:save", name="Twice", exercises=exercises)
    alone = await Lifter.starting(user, templateId=template["id"], turns=True)
    for name, kind, coming in [
        ("Bench Press", "warmup", 80),
        ("Back Squat", "normal", 80),
        ("Bench Press", "normal", 60),
    ]:
        await alone.lift(50, exercise=name, kind=kind)
        assert (await alone.seen())["turn"]["load"]["weightKg"] == coming


async def test_a_corrected_set_corrects_the_load_and_the_plates(world):
    a, b = await party(world, 2, turns=True)
    slip = await b.lift(600)
    loaded = await a.lift(10)
    await b.in_workout("set:update", setId=slip["id"], weightKg=60)
    await a.in_workout("set:update", setId=loaded["id"], weightKg=100)
    turn = (await a.seen())["turn"]
    assert (turn["number"], turn["load"]["weightKg"]) == (2, 60)
    assert pairs(turn["change"]["remove"]) == {25: 1, 15: 1}
    await b.in_workout("set:delete", setId=slip["id"])
    assert (await a.seen())["turn"] == turn | {"load": None, "change": None}
