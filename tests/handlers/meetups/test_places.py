import asyncio

from rt.demo.socket import Refused
from tests.support.meetups import Roster, get, host, ids, join, leave, members, update
from tests.support.world import new_id, refused


async def persist(user, name, meetup):
    """As a phone does. So many wait for one room that a busy machine may turn some away."""
    payload = {"meetupId": meetup["id"], "clientId": new_id()}
    while True:
        try:
            return await user.call(name, **payload)
        except Refused as refusal:
            assert refusal.error["retryable"], refusal.error


async def test_fifty_racing_on_two_nodes_never_overfill_it(world):
    me, *crowd = await members(world, 51)
    by_id = {user.id: user for user in crowd}
    meetup = await host(me, capacity=11)
    roster = await Roster.of(me, meetup)
    answers = await asyncio.gather(*(persist(user, "meetup:join", meetup) for user in crowd))
    seen = await get(me, meetup)
    going, line = ids(seen["going"])[1:], ids(seen["waiting"])
    assert (len(going), len(line)) == (10, 40)
    for user, answer in zip(crowd, answers, strict=True):
        assert answer["status"] == ("going" if user.id in going else "waiting")
        if user.id in line:
            assert answer["meetup"]["waitingCount"] == line.index(user.id) + 1

    async def leave_and_return(user):
        await persist(user, "meetup:leave", meetup)
        return (await persist(user, "meetup:join", meetup))["status"]

    # Those first in line write too, so their rooms are held just when they are promoted.
    returned, _ = await asyncio.gather(
        asyncio.gather(*(leave_and_return(by_id[each]) for each in going)),
        asyncio.gather(*(persist(by_id[each], "meetup:join", meetup) for each in line[:10])),
    )
    assert returned == ["waiting"] * 10
    assert await roster.check() == [me.id, *line[:10]]
    assert ids((await get(me, meetup))["waiting"])[:30] == line[10:]
    assert max(event["goingCount"] for event in me.heard("meetup:counted")) == 11
    await world.settle(*crowd)
    assert {user.id: 1 for user in crowd if user.id in line[:10]} == {
        user.id: len(heard) for user in crowd if (heard := user.heard("meetup:promoted"))
    }


async def test_the_first_in_line_is_promoted_with_the_commit_that_frees_the_place(world):
    me, a, b, c, d, e = await members(world, 6)
    meetup = await host(me, capacity=2, directions="Court 3")
    roster = await Roster.of(me, meetup)
    assert await join(meetup, a, b, c, d, e, b, a) == ["going", *["waiting"] * 5, "going"]
    await a.call("room:join", room=meetup["room"])
    await leave(a, meetup)
    promoted = (await b.hear("meetup:promoted"))["meetup"]
    assert (promoted["status"], promoted["directions"]) == ("going", "Court 3")
    assert (promoted["goingCount"], promoted["waitingCount"]) == (2, 3)
    commits = """
        SELECT DISTINCT xmin::text FROM room_events
        WHERE (room, name) IN (($1, 'meetup:gone'), ($2, 'meetup:promoted'))
    """
    assert len(await world.sql(commits, a.room, b.room)) == 1
    await a.hear("room:closed")
    assert not a.heard("meetup:attendeeChanged") and (await get(a, meetup))["directions"] is None

    # Who leaves the line comes back at its end.
    await leave(c, meetup)
    await join(meetup, c)
    assert [(await get(user, meetup))["placeInLine"] for user in (b, d, e, c)] == [None, 1, 2, 3]
    await me.call("meetup:remove", meetupId=meetup["id"], userId=b.id)
    with refused("not_found"):
        await join(meetup, b)
    assert await roster.check() == [me.id, d.id]
    assert (await update(me, meetup, capacity=10))["goingCount"] == 4
    await e.call("profile:update", name="Eve")
    assert await roster.check() == [me.id, d.id, e.id, c.id]
    assert roster.state["going"][2]["name"] == "Eve"

    # A replay starts at one's own arrival.
    await c.call("room:join", room=meetup["room"], since=0)
    await c.hear("room:reset")
    assert a.id not in str(c.socket.events)
