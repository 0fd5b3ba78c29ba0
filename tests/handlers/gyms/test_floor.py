import asyncio
import random
from uuid import UUID

import pytest

from handlers.gyms.check_ins import Member, review_check_in
from tests.support.gyms import check_in, open_gym
from tests.support.world import eventually, new_word, refused


class Viewer:
    """A phone's copy of the floor: its snapshot, and the events since."""

    def __init__(self, user, room, joined):
        self.user, self.room, self.joined = user, room, joined

    @classmethod
    async def join(cls, user, gym):
        return cls(user, gym["room"], await user.call("room:join", room=gym["room"]))

    @property
    def events(self):
        return [
            (name, data)
            for name, data in self.user.socket.events
            if data.get("room") == self.room and data.get("seq", 0) > self.joined["seq"]
        ]

    @property
    def members(self):
        members = {member["userId"]: member for member in self.joined["state"]["members"]}
        for name, data in self.events:
            if name == "gym:memberChanged":
                members[data["member"]["userId"]] = data["member"]
            elif name == "gym:memberLeft":
                del members[data["userId"]]
        return members

    async def catch_up(self, world):
        [row] = await world.sql("SELECT seq FROM rooms WHERE name = $1", self.room)
        await eventually(lambda: self.joined["seq"] + len(self.events) >= row["seq"])
        return self.members


async def snapshot(device, gym):
    state = (await device.call("room:join", room=gym["room"]))["state"]
    await device.call("room:leave", room=gym["room"])
    return {member["userId"]: member for member in state["members"]}


@pytest.fixture
async def floor(world):
    """A gym, and two members who are checked in and seen, on different nodes."""
    _, gym, tenant = await open_gym(world)
    a, b = await asyncio.gather(world.user(0, tenant=tenant), world.user(1, tenant=tenant))
    for user in (a, b):
        await check_in(user, gym, visible=True)
    return gym, tenant, a, b


async def test_the_floor_is_for_those_checked_in_and_shows_who_chose_to_be_seen(world, floor):
    gym, tenant, a, b = floor
    shy = await world.user(1, tenant=tenant)
    with refused("not_found"):
        await shy.call("room:join", room=gym["room"])
    viewer = await Viewer.join(a, gym)
    await check_in(shy, gym)
    await shy.call("workout:start", visibility="tenant")
    assert list((await Viewer.join(shy, gym)).members) == [a.id, b.id]
    await shy.call("user:block", userId=a.id)
    await shy.call("gym:checkOut")
    assert (await shy.hear("room:closed"))["reason"] == "checked_out"

    await b.call("gym:setVisible", visible=False)
    assert list(await viewer.catch_up(world)) == [a.id]
    assert shy.id not in str(a.socket.events)
    # Only the one whom they blocked, and not the one who hid after they had gone.
    assert [left["userId"] for left in shy.heard("gym:memberLeft")] == [a.id]


async def test_a_live_workout_is_shown_only_to_its_audience(world, floor):
    gym, tenant, a, b = floor
    partner = await world.user(1, tenant=tenant)
    await check_in(partner, gym)
    stranger, friend = await Viewer.join(b, gym), await Viewer.join(partner, gym)

    async def shown():
        views = [(await viewer.catch_up(world))[a.id]["workout"] for viewer in (stranger, friend)]
        return [view and view["name"] for view in views]

    workout = await a.call("workout:start", name="Legs")
    assert await shown() == [None, None] and stranger.events == []
    await a.call("workout:update", workoutId=workout["id"], visibility="partners")
    assert await shown() == [None, None]
    await world.match(a, partner)
    assert await shown() == [None, "Legs"]
    await partner.call("user:unmatch", userId=a.id)
    await eventually(lambda: friend.members[a.id]["workout"] is None)
    assert workout["id"] not in str(b.socket.events)

    await a.call("workout:update", workoutId=workout["id"], visibility="tenant")
    assert await shown() == ["Legs", "Legs"]
    await b.call("room:join", room=stranger.members[a.id]["workout"]["room"])
    await a.call("workout:finish", workoutId=workout["id"])
    assert await shown() == [None, None]


async def test_after_a_block_nothing_crosses_live_or_replayed(world, floor):
    gym, _, a, b = floor
    viewers = await Viewer.join(a, gym), await Viewer.join(b, gym)
    await a.call("user:block", userId=b.id)
    assert [list(await viewer.catch_up(world)) for viewer in viewers] == [[a.id], [b.id]]
    since = viewers[1].events[-1][1]["seq"]

    await a.call("profile:update", name="Renamed")
    await a.call("workout:start", name="Legs", visibility="tenant")
    await a.call("gym:checkOut")
    await check_in(a, gym, visible=True)
    watch = await world.device(b)
    head = (await watch.call("room:join", room=gym["room"], since=since))["seq"]
    for phone in (b, watch):
        await phone.hear("room:skip", lambda e: e["seq"] == head)
        later = [
            n for n, e in phone.socket.events if e.get("room") == gym["room"] and e["seq"] > since
        ]
        assert set(later) == {"room:skip"}

    await a.call("user:unblock", userId=b.id)
    assert (await viewers[1].catch_up(world))[a.id]["name"] == "Renamed"


async def test_a_replay_starts_at_ones_own_arrival(world, floor):
    gym, _, _, b = floor
    await b.call("room:join", room=gym["room"], since=0)
    await b.hear("room:reset")
    assert b.heard("gym:memberChanged") == []


async def test_a_check_in_times_out(world, floor):
    gym, _, a, b = floor
    viewer = await Viewer.join(b, gym)
    async with world.deployment.local_node(GYM_CHECK_IN_TTL="1s"):
        await check_in(await world.device(a, node=-1), gym)
    assert (await a.hear("gym:checkedOut"))["reason"] == "timed_out"
    assert list(await viewer.catch_up(world)) == [b.id]


async def test_access_ends_on_time_and_a_renewal_outlives_the_first_job(world, services, floor):
    gym, _, a, b = floor
    await Viewer.join(a, gym)
    await world.sql("UPDATE check_ins SET expires_at = now() WHERE user_id = $1", a.id)
    assert await a.call("gym:getCheckIn") == {"checkIn": None}
    with refused("not_found"):
        await (await world.device(a)).call("room:join", room=gym["room"])
    for user in (a, b):
        await review_check_in.run(services, Member(UUID(user.id)))
    assert (await a.hear("room:closed"))["reason"] == "timed_out"
    assert list(await snapshot(b, gym)) == [b.id]


async def test_a_name_changed_elsewhere_reaches_the_floor(world, floor):
    gym, _, a, b = floor
    await Viewer.join(b, gym)
    await world.sql("UPDATE profiles SET name = 'Moderated' WHERE user_id = $1", a.id)
    assert (await b.hear("gym:memberChanged"))["member"]["name"] == "Moderated"


async def test_an_old_snapshot_plus_the_events_since_equals_a_new_one(world, floor):
    gym, tenant, a, b = floor
    c, d = await asyncio.gather(world.user(0, tenant=tenant), world.user(1, tenant=tenant))
    await world.match(a, c)
    viewers = [await Viewer.join(user, gym) for user in (a, b)]
    watches = [await world.device(user, node=1) for user in (a, b)]
    choose = random.Random(4).choice

    async def act(user, plan):
        workout = None
        for step, visible, visibility, other in plan:
            if step == "in":
                await check_in(user, gym, visible=visible)
            elif step == "out":
                await user.call("gym:checkOut")
            elif step == "rename":
                await user.call("profile:update", name=new_word())
            elif step in ("block", "unblock"):
                await user.call(f"user:{step}", userId=other.id)
            elif workout is None:
                workout = await user.call("workout:start", visibility=visibility)
            elif step == "share":
                await user.call("workout:update", workoutId=workout["id"], visibility=visibility)
            else:
                await user.call("workout:finish", workoutId=workout["id"])
                workout = None
        if workout:
            await user.call("workout:update", workoutId=workout["id"], visibility="tenant")

    def plan(others):
        steps = ["in", "in", "out", "rename", "block", "unblock", "unblock", "share", "workout"]
        options = steps, [True, True, False], ["private", "partners", "tenant"], others
        return [[choose(option) for option in options] for _ in range(8)]

    for _ in range(5):
        await asyncio.gather(act(c, plan([b, d])), act(d, plan([a, b, c])))
        for viewer, watch in zip(viewers, watches, strict=True):
            assert await viewer.catch_up(world) == await snapshot(watch, gym)
    assert all(sum(name != "room:skip" for name, _ in v.events) > 5 for v in viewers)


async def test_a_phone_that_was_away_checks_out_at_once_and_gets_what_it_missed(world, floor):
    gym, _, a, b = floor
    viewer, since = await Viewer.join(a, gym), a.last_seq
    await a.socket.close()
    await b.call("gym:checkOut")
    await (await world.device(a, node=1)).call("gym:setVisible", visible=False)
    await a.connect(since)
    await a.call("room:join", room=gym["room"], since=viewer.joined["seq"])
    assert await viewer.catch_up(world) == {}
    [news] = a.heard("gym:checkedIn")
    assert {"checkIn": news["checkIn"]} == await a.call("gym:getCheckIn")
    await a.call("gym:checkOut")
    await a.hear("gym:checkedOut")
    assert await a.call("gym:getCheckIn") == {"checkIn": None}
