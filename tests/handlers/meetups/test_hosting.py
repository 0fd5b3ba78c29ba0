from datetime import datetime

from geo.grid import snap
from handlers.meetups import joining
from tests.support.gyms import open_gym
from tests.support.meetups import ahead, get, host, ids, join, leave, listed, members, plan, update
from tests.support.personal_data import tables_with
from tests.support.world import new_id, refused


async def test_the_host_takes_a_place_and_only_the_grid_cell_is_stored(world):
    me, other = await members(world, 2)
    await me.call("profile:update", name="Ann")
    payload = plan(lat=48.123457, lon=11.654321, directions="Court 3", clientId="once")
    meetup = await me.call("meetup:create", **payload)
    assert await me.call("meetup:create", **payload) == meetup
    assert (meetup["status"], meetup["goingCount"], meetup["hostName"]) == ("going", 1, "Ann")
    assert (meetup["lat"], meetup["lon"]) == snap(48.123457, 11.654321)
    assert datetime.fromisoformat(meetup["startsAt"]).isoformat() == payload["startsAt"]
    assert (await me.hear("meetup:changed"))["meetup"] == meetup
    assert await listed(me) == [meetup["id"]] and await listed(other) == []
    assert await tables_with(world, "48.12345") == set()

    # An id of the phone's own lets it queue the next call while it is offline.
    own_id = new_id()
    assert [(await host(me, meetupId=own_id))["id"] for _ in range(2)] == [own_id] * 2
    with refused("conflict", "meetupId"):
        await host(other, meetupId=own_id)


async def test_bad_input_names_its_field_and_stores_nothing(world):
    admin, gym, tenant = await open_gym(world)
    me = await world.user(tenant=tenant)
    await admin.call("words:set", words=["darn"])
    for field, changes in [
        ("startsAt", {"startsAt": ahead(hours=-1)}),
        ("startsAt", {"startsAt": ahead(days=800)}),
        ("startsAt", {"startsAt": "9999-12-31T23:59:59-10:00"}),
        ("startsAt", {"startsAt": "2030-01-01T10:00:00"}),
        ("title", {"title": "\u3164"}),
        ("capacity", {"capacity": 501}),
        ("durationS", {"durationS": 0}),
        ("visibility", {"visibility": "private"}),
        ("tz", {"tz": "Mars/Olympus"}),
        ("lon", {"lat": 48}),
        ("gymId", {"gymId": gym["id"], "lat": 48, "lon": 11}),
        ("repeat.count", {"repeat": {"count": 54}}),
        ("repeat.until", {"repeat": {"until": "2020-01-01"}}),
        ("repeat.until", {"repeat": {"until": "9999-12-31"}}),
        *((name, {name: "darn"}) for name in ("title", "activity", "description", "directions")),
    ]:
        with refused("invalid", field):
            await host(me, **changes)
    with refused("not_found", "gymId"):
        await host(await world.user(), gymId=gym["id"])
    assert await listed(me) == []

    meetup = await host(me, gymId=gym["id"])
    assert (meetup["lat"], meetup["lon"]) == snap(gym["lat"], gym["lon"])
    with refused("invalid", "directions"):
        await update(me, meetup, title="Singles", directions="darn")
    moved = await update(me, meetup, lat=50, lon=8)
    assert (moved["title"], moved["gymId"], moved["lat"]) == ("Doubles", None, snap(50, 8)[0])


async def test_who_sees_a_meetup_and_how_much_of_it(world):
    me, partner, invited, member = await members(world, 4)
    for other in (partner, invited):
        await world.match(me, other)
    everyone = [partner, invited, member, await world.user()]
    for visibility, count in [("invited", 1), ("partners", 2), ("tenant", 3)]:
        meetup = await host(me, visibility=visibility, directions="Side door", capacity=2)
        await me.call("meetup:invite", meetupId=meetup["id"], userIds=[invited.id])
        allowed = [invited, partner, member][:count]
        for user in allowed:
            seen = await get(user, meetup)
            assert (seen["directions"], seen["going"], seen["invited"]) == (None, None, None)
        for user in (each for each in everyone if each not in allowed):
            for name in ("meetup:get", "meetup:join"):
                with refused("not_found", "meetupId"):
                    await user.call(name, meetupId=meetup["id"])

    assert await join(meetup, partner, member) == ["going", "waiting"]
    own, going, waiting = [await get(user, meetup) for user in (me, partner, member)]
    assert (ids(own["waiting"]), ids(own["invited"])) == ([member.id], [invited.id])
    assert (ids(going["going"]), going["directions"]) == ([me.id, partner.id], "Side door")
    assert (going["waiting"], waiting["going"], waiting["placeInLine"]) == (None, None, 1)
    await update(me, meetup, directions="Side door, then left")
    for user in (invited, member):
        with refused("not_found", "room"):
            await user.call("room:join", room=meetup["room"])
        await user.hear("meetup:changed", lambda event: event["meetup"]["revision"] == 1)
        assert "Side door" not in str([user.socket.events, await user.call("meetup:list")])


async def test_an_invitation_reaches_partners_once_and_can_be_declined(world):
    me, partner, stranger = await members(world, 3)
    await world.match(me, partner)
    meetup = await host(me, visibility="invited")
    about = {"meetupId": meetup["id"]}
    with refused("not_found", "userIds[1]"):
        await me.call("meetup:invite", userIds=[partner.id, stranger.id], **about)
    assert await listed(partner) == []
    await me.call("meetup:invite", userIds=[partner.id, partner.id], **about)
    assert (await partner.hear("meetup:invited"))["meetup"]["status"] == "invited"
    with refused("forbidden"):
        await partner.call("meetup:invite", userIds=[me.id], **about)

    await leave(partner, meetup)
    await me.call("meetup:invite", userIds=[partner.id], **about)
    await world.settle(partner, stranger)
    assert len(partner.heard("meetup:invited")) == 1 and stranger.heard("meetup:invited") == []
    assert await listed(partner) == [] and await join(meetup, partner) == ["going"]

    await me.call("meetup:remove", userId=partner.id, **about)
    with refused("not_found"):
        await join(meetup, partner)
    await me.call("meetup:invite", userIds=[partner.id], **about)
    assert await join(meetup, partner) == ["going"]


async def test_changing_cancelling_and_ending(world):
    me, guest, late = await members(world, 3)
    meetup, under_way = await host(me), await host(me, startsAt=ahead(minutes=-3))
    for each in (meetup, under_way):
        await join(each, guest)
    await guest.call("room:join", room=meetup["room"])
    for name in ("meetup:update", "meetup:cancel"):
        with refused("forbidden"):
            await guest.call(name, meetupId=meetup["id"])
    with refused("conflict", "capacity"):
        await update(me, meetup, capacity=1)
    with refused("conflict"):
        await leave(me, meetup)
    assert (await update(me, meetup, title="Doubles"))["revision"] == 0
    await update(me, meetup, visibility="invited", description="Bring balls")
    assert (await get(guest, meetup))["description"] == "Bring balls"
    assert (await update(me, meetup, description=None, visibility="tenant"))["description"] is None

    for _ in range(2):
        assert (await me.call("meetup:cancel", meetupId=meetup["id"]))["revision"] == 3
    assert (await guest.hear("meetup:cancelled"))["meetup"]["isCancelled"]
    assert (await guest.hear("room:closed"))["reason"] == "cancelled"
    with refused("conflict"):
        await join(meetup, late)

    await update(me, under_way, durationS=60)
    with refused("expired"):
        await join(under_way, late)
    assert await listed(guest) == [meetup["id"]]
    assert await listed(guest, past=True) == [under_way["id"]]
    assert ids((await get(guest, under_way))["going"]) == [me.id, guest.id]


async def test_the_counts_that_are_limited(world, monkeypatch):
    for name, most in [("MAX_WAITING", 1), ("MAX_UPCOMING", 3), ("MAX_UNANSWERED", 1)]:
        monkeypatch.setattr(joining, name, most)
    async with world.deployment.local_node():
        me, first, second = [await world.user(-1) for _ in range(3)]
        await world.match(me, first)
        meetup = await host(me, capacity=1, repeat={"count": 3})
        with refused("too_large"):
            await host(me)
        with refused("too_large", "userIds"):
            await me.call(
                "meetup:invite", meetupId=meetup["id"], userIds=[first.id], following=True
            )
        assert await listed(first) == [] and await join(meetup, first) == ["waiting"]
        with refused("too_large", "meetupId"):
            await join(meetup, second)
        with refused("too_large"):
            await join(await host(second), me)
