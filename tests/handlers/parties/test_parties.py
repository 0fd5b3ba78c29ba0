import asyncio

import pytest

from handlers.parties import membership, parting
from tests.handlers.training.helpers import ago, planned, save
from tests.support import meetups
from tests.support.groups import crew
from tests.support.meetup_pushes import ask_for_pushes, pushed
from tests.support.parties import Lifter, party
from tests.support.personal_data import erase_now
from tests.support.studios import studio
from tests.support.world import new_id, refused


async def test_partners_hear_each_others_sets_edits_cheers_and_finishes(world):
    a, b, _ = await world.pair()
    await save(a, ago(days=3), ("Back Squat", 5, 90))
    host = await Lifter.starting(a, inviteIds=[b.id])
    invitation = await b.hear("party:invited")
    assert (invitation["party"]["id"], invitation["invitedBy"]) == (host.party_id, a.id)
    [listed] = (await b.call("party:list"))["parties"]
    assert (listed["id"], listed["workoutId"]) == (host.party_id, None)
    glimpse = await b.call("party:get", partyId=host.party_id)
    assert (glimpse["memberCount"], glimpse["members"]) == (1, [])
    with refused("not_found"):
        await b.call("room:join", room=host.room)
    with refused("not_found"):
        await b.call("workout:get", workoutId=host.workout_id)

    guest = await Lifter.joining(b, host.party_id)
    assert (await b.call("workout:listLive"))["workouts"] == []
    first = await host.lift(100, clientId="once")
    assert await host.lift(100, clientId="once") == first
    heard = await b.hear("party:set")
    assert (heard["userId"], heard["set"]) == (a.id, first)
    assert heard["records"] == ["one_rep_max", "weight"]
    await guest.lift(20, kind="warmup")
    second = await guest.lift(60.5, 3)
    assert await host.totals() == [(a.id, 1, 500), (b.id, 2, 181.5)]

    await guest.in_workout("set:update", setId=second["id"], reps=4)
    assert (await a.hear("party:setUpdated"))["set"]["reps"] == 4
    await host.in_workout("set:delete", setId=first["id"])
    assert (await b.hear("party:setDeleted"))["setId"] == first["id"]
    await a.call("workout:cheer", workoutId=guest.workout_id, text="Up!")
    cheered = await a.hear("party:cheered")
    assert (cheered["userId"], cheered["cheer"]["text"]) == (b.id, "Up!")
    assert await host.totals() == await guest.totals() == [(a.id, 0, 0), (b.id, 2, 242)]
    assert len(b.heard("party:set")) == 3

    await host.in_workout("workout:finish")
    assert (await b.hear("party:finished"))["member"]["userId"] == a.id
    assert (await guest.seen())["party"]["endedAt"] is None
    own = await guest.in_workout("workout:finish")
    summary = (await b.hear("party:summary"))["summary"]
    assert summary == {
        "userId": b.id,
        "name": b.username,
        "workoutId": own["id"],
        "setCount": 2,
        "volumeKg": 242,
        "reps": 9,
        "exerciseCount": 1,
        "durationS": own["durationS"],
    }
    assert (await a.hear("party:ended"))["summaries"][1] == summary
    assert (await host.seen())["party"]["endedAt"]
    assert (await host.in_party("party:get"))["summaries"][1] == summary


async def test_a_party_reads_the_sets_but_not_the_notes_and_only_while_it_lasts(world):
    host, guest = await party(world, 2)
    await host.in_workout("workout:update", notes="Slept badly")
    lifted = await host.lift(notes="Belt")
    theirs = await guest.user.call("workout:get", workoutId=host.workout_id)
    assert (theirs["sets"], theirs["notes"], theirs["visibility"]) == ([lifted], None, "private")
    [listed] = (await guest.user.call("workout:list", userId=host.id))["workouts"]
    assert listed["notes"] is None
    assert (await host.in_workout("workout:get"))["notes"] == "Slept badly"
    with refused("not_found"):
        await guest.user.call("room:join", room=f"workout:{host.workout_id}")

    await host.in_party("party:leave")
    assert (await host.user.hear("room:closed"))["room"] == host.room
    await host.lift()
    await guest.lift()
    assert (await guest.seen())["party"]["hostId"] == guest.id
    assert [each["userId"] for each in guest.user.heard("party:set")] == [host.id, guest.id]
    await world.settle(host.user)
    assert len(host.user.heard("party:set")) == 1
    for reader, other in ((host, guest), (guest, host)):
        with refused("not_found"):
            await reader.user.call("workout:get", workoutId=other.workout_id)

    # What is deleted after leaving is gone from the party's log too.
    await host.in_workout("set:delete", setId=lifted["id"])
    tablet = await world.device(guest.user)
    await tablet.call("room:join", room=guest.room, since=guest.seq - 5)
    assert (await tablet.hear("party:set"))["userId"] == guest.id


async def test_a_workout_under_way_can_be_brought_along(world):
    group_id, a, b = await crew(world, 2)
    host = await Lifter.starting(a, groupId=group_id)
    workout = await b.call("workout:start")
    early = Lifter(b, {"id": None, "room": None, "workoutId": workout["id"]})
    await early.lift(50)
    guest = await Lifter.joining(b, host.party_id, workoutId=workout["id"])
    await guest.lift(60)
    assert await host.totals() == [(a.id, 0, 0), (b.id, 2, 550)]
    assert (await guest.in_party("party:join"))["workoutId"] == workout["id"]

    with refused("conflict", "workoutId"):
        await guest.in_party("party:join", workoutId=new_id())
    with refused("conflict", "workoutId"):
        await b.call("party:start", workoutId=workout["id"])
    with refused("conflict", "workoutId"):
        await b.call("party:start", workoutId=host.workout_id)
    with refused("conflict", "workoutId"):
        await b.call("party:start", workoutId=(await save(b, ago(days=1), ("Dip", 5, 0)))["id"])
    assert len((await b.call("party:list"))["parties"]) == 1
    late = await b.call("party:start", startedAt=(at := ago(hours=1)))
    assert (await b.call("workout:get", workoutId=late["workoutId"]))["startedAt"][:19] == at[:19]

    await guest.in_workout("workout:discard")
    assert await host.totals() == [(a.id, 0, 0)]


async def test_everyone_gets_their_own_weights_from_a_personal_template(world):
    a, b, _ = await world.pair()
    await save(a, ago(days=3), ("Back Squat", 5, 100))
    await save(b, ago(days=3), ("Back Squat", 5, 60))
    own = await a.call("exercise:create", name="Tyre Toss", muscles=["quads"])
    exercises = [await planned(a, "Back Squat", 1, reps=5), {"exerciseId": own["id"], "sets": [8]}]
    template = await a.call("template:save", name="Legs", exercises=exercises)
    host = await Lifter.starting(a, inviteIds=[b.id], templateId=template["id"])
    guest = await Lifter.joining(b, host.party_id)
    for lifter, kg in ((host, 100), (guest, 60)):
        workout = await lifter.in_workout("workout:get")
        assert (workout["name"], workout["planned"][0]["suggested"][0]["weightKg"]) == ("Legs", kg)
    await guest.lift(exerciseId=workout["planned"][1]["exerciseId"])

    await guest.in_party("party:leave")
    await guest.in_workout("workout:discard")
    queued = await b.call("workout:start")
    guest = await Lifter.joining(b, host.party_id, workoutId=queued["id"])
    assert (await guest.in_workout("workout:get"))["planned"] == workout["planned"]
    assert (await b.hear("workout:targetChanged"))["exercise"] == workout["planned"][0]


async def test_only_those_who_were_asked_get_in(world):
    a, b, c, stranger = await meetups.members(world, 4)
    await ask_for_pushes(b, topics=["party"])
    await ask_for_pushes(c, topics=[])
    meetup = await meetups.host(a)
    await meetups.join(meetup, b, c)
    for field, value in (("inviteIds", [b.id]), ("meetupId", meetup["id"]), ("groupId", new_id())):
        with refused("not_found") as error:
            await stranger.call("party:start", **{field: value})
        assert error["field"].startswith(field)
    assert (await stranger.call("workout:list"))["workouts"] == []

    host = await Lifter.starting(a, meetupId=meetup["id"])
    await asyncio.gather(b.hear("party:invited"), c.hear("party:invited"))
    assert [push.data["partyId"] for push in await pushed(b, "party")] == [host.party_id]
    assert await pushed(c, "party") == []
    await meetups.leave(c, meetup)
    for user in (c, stranger):
        with refused("not_found", "partyId"):
            await user.call("party:join", partyId=host.party_id)
    with refused("conflict", "partyId"):
        await stranger.call("party:start", partyId=host.party_id)

    guest = await Lifter.joining(b, host.party_id)
    with refused("forbidden"):
        await guest.in_party("party:remove", userId=a.id)
    await host.in_party("party:remove", userId=b.id)
    assert (await b.hear("party:left"))["reason"] == "removed"
    with refused("not_found", "partyId"):
        await guest.in_party("party:join")
    await world.match(a, b)
    await host.in_party("party:invite", userIds=[b.id])
    await b.hear("party:invited")

    await host.in_workout("workout:finish")
    await b.hear("party:uninvited")
    with refused("conflict", "partyId"):
        await guest.in_party("party:join")
    assert stranger.heard("party:invited") == []


async def test_the_last_place_goes_to_one(world, monkeypatch):
    monkeypatch.setattr(membership, "MAX_MEMBERS", 2)
    group_id, a, *others = await crew(world, 4)
    host = await Lifter.starting(a, groupId=group_id)
    async with world.deployment.local_node():
        phones = [await world.device(user, -1) for user in others]
        joins = (phone.call("party:join", partyId=host.party_id) for phone in phones)
        answers = await asyncio.gather(*joins, return_exceptions=True)
    codes = [each.error["code"] for each in answers if isinstance(each, Exception)]
    assert (codes, len(await host.totals())) == (["too_large"] * 2, 2)


@pytest.mark.parametrize(("blocker", "blocked", "leaver"), [(1, 2, 1), (1, 0, 1), (0, 1, 1)])
async def test_a_block_takes_one_out_at_one_point(world, blocker, blocked, leaver):
    lifters = await party(world, 3, turns=True)
    gone, staying = lifters[leaver], [lifters[0], lifters[2]]
    await lifters[0].lift()

    async def keep_lifting(lifter):
        for _ in range(4):
            await lifter.lift()

    block = lifters[blocker].user.call("user:block", userId=lifters[blocked].id)
    await asyncio.gather(block, *map(keep_lifting, lifters))
    await gone.user.hear("room:closed", lambda data: data["room"] == gone.room)
    for lifter in staying:
        assert await lifter.totals() == [(staying[0].id, 5, 2500), (staying[1].id, 4, 2000)]
        assert await lifter.whose_turn() != gone.id
    point = (await staying[0].user.hear("party:memberLeft"))["seq"]
    sets = staying[0].user.heard("party:set")
    assert gone.user.heard("party:set") == [each for each in sets if each["seq"] < point]
    assert all(each["seq"] < point for each in sets if each["userId"] == gone.id)
    assert (await gone.in_workout("workout:get"))["setCount"] == 4
    with refused("not_found"):
        await gone.in_party("party:join")


async def test_nobody_is_asked_to_a_party_with_someone_they_have_blocked(world):
    group_id, a, b, c = await crew(world, 3)
    await b.call("user:block", userId=a.id)
    host = await Lifter.starting(a, groupId=group_id)
    await c.hear("party:invited")
    await a.call("user:block", userId=c.id)
    await c.hear("party:uninvited")
    for user in (b, c):
        assert (await user.call("party:list"))["parties"] == []
        with refused("not_found"):
            await user.call("party:join", partyId=host.party_id)
    assert b.heard("party:invited") == []


async def test_a_ban_passes_the_turn_and_can_end_the_party(world):
    tenant, admin = await studio(world, "tenant_admin")
    a, b, c = await party(world, 3, tenant, turns=True)
    await admin.call("moderation:ban", userId=a.id)
    assert (await b.whose_turn(), b.state["party"]["hostId"]) == (b.id, b.id)
    await b.in_workout("workout:finish")
    await admin.call("moderation:ban", userId=c.id)
    assert [each["userId"] for each in (await b.user.hear("party:ended"))["summaries"]] == [b.id]


@pytest.mark.parametrize("turns", [False, True])
async def test_refused_words_never_reach_a_party(world, turns):
    tenant, admin = await studio(world, "tenant_admin")
    a, b = await party(world, 2, tenant, turns=turns)
    await admin.call("words:set", words=["blast"])
    with refused("invalid", "notes"):
        await b.lift(notes="blast")
    # As from an outbox, so it is kept. Its correction is right behind it.
    queued = {"setId": new_id(), "exerciseId": await b.user.exercise_id(), "notes": "blast"}
    await asyncio.gather(
        b.in_workout("workout:log", **queued), b.in_workout("set:update", **queued, reps=3)
    )
    await a.user.hear("party:memberLeft")
    assert a.user.heard("party:setUpdated") == []
    assert (await a.totals(), a.user.heard("party:set")) == ([(a.id, 0, 0)], [])
    with refused("invalid", "sets"):
        await b.in_party("party:join", workoutId=b.workout_id)


async def test_totals_follow_a_save_and_an_exercise_that_changes(world):
    a, b = await party(world, 2)
    own = await b.user.call("exercise:create", name="Band Dip", muscles=["triceps"])
    await b.lift(20, exerciseId=own["id"])
    await b.user.call("exercise:update", exerciseId=own["id"], measure="assisted")
    assert await a.totals() == [(a.id, 0, 0), (b.id, 1, 0)]
    await b.user.call("exercise:merge", fromId=own["id"], intoId=await b.user.exercise_id())
    assert await a.totals() == [(a.id, 0, 0), (b.id, 1, 100)]
    await save(b.user, ago(), ("Back Squat", 2, 50, {"setId": new_id()}), workoutId=b.workout_id)
    assert await a.totals() == [(a.id, 0, 0), (b.id, 2, 200)]
    assert a.state["members"][1]["finishedAt"]


async def test_a_party_is_forgotten_some_time_after_its_end(world, services):
    over, under_way = await party(world, 2), await party(world, 1)
    for lifter in over:
        await lifter.in_workout("workout:finish")
    long_ago = "UPDATE parties SET ended_at = ended_at - $2::interval WHERE id = $1"
    await world.sql(long_ago, over[0].party_id, parting.KEPT)
    await parting.expire_parties(services)
    assert (await over[0].user.hear("party:left"))["reason"] == "expired"
    await over[0].user.hear("room:closed")
    with refused("not_found"):
        await over[0].user.call("workout:get", workoutId=over[1].workout_id)
    await over[1].in_workout("workout:get")
    await under_way[0].seen()


async def replayed(lifter):
    """Their app on another phone, which has their first snapshot and catches up from there."""
    lifter.user = await lifter.user.world.device(lifter.user)
    await lifter.user.call("room:join", room=lifter.room, since=lifter.seq)
    return lifter


async def test_an_erasure_takes_nothing_of_the_others(world, services):
    a, b, c = await party(world, 3, turns=True)
    await b.follow()
    await a.lift()
    await b.lift()
    lifted = await c.lift(clientId="once")  # It gives the turn to the host.
    await a.user.request("DELETE", "/api/users/deleteself")
    await erase_now(world, services, a.user)

    state = await (await replayed(b)).seen()
    assert (state["party"]["hostId"], state["turn"]["userId"]) == (b.id, b.id)
    assert await c.lift(clientId="once") == lifted
    await c.user.call("room:join", room=f"workout:{c.workout_id}", since=0)
    assert (await c.user.hear("workout:set"))["set"] == lifted


async def test_a_summary_goes_with_its_member_and_the_end_stays(world, services):
    a, b, c = await party(world, 3)
    await a.follow()
    for lifter in (a, b, c):
        await lifter.in_workout("workout:finish")
    await b.in_workout("workout:delete")
    await replayed(a)
    assert (await a.seen())["party"]["endedAt"]
    [ended] = a.user.heard("party:ended")
    assert [each["userId"] for each in ended["summaries"]] == [a.id, c.id]

    await c.user.request("DELETE", "/api/users/deleteself")
    await erase_now(world, services, c.user)
    tablet = await world.device(a.user)
    await tablet.call("room:join", room=a.room, since=c.seq)
    assert [each["userId"] for each in (await tablet.hear("party:ended"))["summaries"]] == [a.id]
