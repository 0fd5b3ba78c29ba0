import asyncio
from contextlib import suppress

import pytest

from rt.demo.socket import Refused
from tests.support.meetups import Roster, get, host, ids, join, listed, members, update
from tests.support.personal_data import download, erase_now, tables_with
from tests.support.studios import studio
from tests.support.world import new_word, refused

HERE = {"lat": 48.0, "lon": 11.0}


@pytest.mark.parametrize("by_host", [True, False])
async def test_nobody_finds_or_keeps_a_place_across_a_block_with_the_host(world, by_host):
    me, guest, waiting = await members(world, 3)
    meetup, other = await host(me, capacity=2, **HERE), await host(me, **HERE)
    await join(meetup, guest, waiting)
    roster = await Roster.of(me, meetup)
    await guest.call("room:join", room=meetup["room"])
    blocker, blocked = (me, guest) if by_host else (guest, me)
    await blocker.call("user:block", userId=blocked.id)
    await asyncio.gather(guest.hear("meetup:gone"), guest.hear("room:closed"))
    await waiting.hear("meetup:promoted")
    assert await roster.check() == [me.id, waiting.id]

    await update(me, meetup, title="Later words")
    assert await listed(guest) == (await guest.call("meetup:nearby", **HERE))["meetups"] == []
    for each in (meetup, other):
        with refused("not_found"):
            await join(each, guest)
    await guest.connect(since=0)
    assert "Later words" not in str([guest.socket.events, await download(guest)])
    await blocker.call("user:unblock", userId=blocked.id)
    assert await join(meetup, guest) == ["waiting"]


async def test_a_join_that_races_with_a_block_leaves_no_place(world):
    me, *guests = await members(world, 7)
    meetup = await host(me, capacity=3)

    async def try_to_join(guest):
        with suppress(Refused):
            await join(meetup, guest)

    blocks = (me.call("user:block", userId=guest.id) for guest in guests)
    await asyncio.gather(*map(try_to_join, guests), *blocks)
    seen = await get(me, meetup)
    assert (seen["goingCount"], seen["waitingCount"]) == (1, 0)


async def test_two_guests_with_a_block_between_them_never_see_each_other(world):
    me, a, b = await members(world, 3)
    meetup, later = await host(me), await host(me)
    await join(meetup, a, b)
    await join(later, b)
    rosters = [await Roster.of(user, meetup) for user in (me, a, b)]
    everyone = [me.id, a.id, b.id]
    await a.call("user:block", userId=b.id)
    assert [await each.check() for each in rosters] == [everyone, [me.id, a.id], [me.id, b.id]]

    # Blocking back, and lifting that, must not show where the other has gone since.
    watching = await Roster.of(b, later)
    await join(later, a)
    for name in ("user:block", "user:unblock"):
        await b.call(name, userId=a.id)
    assert await watching.check() == ids((await get(b, later))["going"]) == [me.id, b.id]
    assert a.id not in str([e for _, e in b.socket.events if e.get("room") == later["room"]])

    await a.call("user:unblock", userId=b.id)
    assert [await each.check() for each in rosters] == [everyone] * 3


async def test_an_unmatch_takes_the_places_that_the_match_gave(world):
    me, partner, _ = await world.pair()
    meetups = [await host(me, visibility=each) for each in ("tenant", "partners", "invited")]
    await me.call("meetup:invite", meetupId=meetups[2]["id"], userIds=[partner.id])
    for each in meetups[:2]:
        await join(each, partner)
    await partner.call("user:unmatch", userId=me.id)
    assert await listed(partner) == [meetups[0]["id"]]
    with refused("not_found"):
        await join(meetups[2], partner)


@pytest.mark.parametrize("how", ["ban", "deactivation", "deletion", "move"])
async def test_who_is_gone_hosts_nothing_and_frees_their_places(world, how):
    _, admin, leaver, other = await studio(world, "tenant_admin", "athlete", "athlete")
    hosted, visited = await host(leaver, **HERE), await host(admin, capacity=2)
    await join(hosted, other)
    await join(visited, leaver, other)
    roster = await Roster.of(admin, visited)
    if how == "move":
        _, elsewhere = await studio(world, "tenant_admin")
        invitation = await elsewhere.call("invitation:create", email=leaver.email)
        await leaver.call("invitation:accept", invitationId=invitation["id"], confirmMove=True)
        assert await listed(leaver) == []
        assert (await elsewhere.call("meetup:nearby", **HERE))["meetups"] == []
    elif how == "deletion":
        await leaver.request("DELETE", "/api/users/deleteself")
    else:
        await admin.call(
            "moderation:ban" if how == "ban" else "member:deactivate", userId=leaver.id
        )

    assert (await other.hear("meetup:cancelled"))["meetup"]["id"] == hosted["id"]
    assert (await other.hear("meetup:promoted"))["meetup"]["id"] == visited["id"]
    assert await roster.check() == [admin.id, other.id]
    left = await get(other, hosted)
    assert (left["hostName"], ids(left["going"])) == (None, [other.id])
    with refused("not_found"):
        await get(admin, hosted)


async def test_a_meetup_is_exported_and_erased_with_its_host(world, services):
    me, guest = await members(world, 2)
    title, directions = new_word(), new_word()
    meetup = await host(me, title=title, directions=directions, clientId="made")
    await guest.call("meetup:join", meetupId=meetup["id"], clientId="joined")
    own, theirs = await download(me), await download(guest)
    assert [each["title"] for each in own["meetups.json"]] == [title]
    assert [each["directions"] for each in own["meetupDirections.json"]] == [directions]
    [place] = theirs["meetupPlaces.json"]
    assert (place["status"], place["meetup"]["title"]) == ("going", title)
    assert theirs["meetups.json"] == [] and guest.id not in str(own)

    await me.request("DELETE", "/api/users/deleteself")
    await erase_now(world, services, me)
    assert (await guest.hear("user:erased"))["userId"] == me.id
    assert await tables_with(world, title) == await tables_with(world, directions) == set()
    assert await listed(guest) == []
