import asyncio

import pytest

from handlers.gyms import spots
from tests.handlers.gyms.test_floor import Viewer
from tests.support.gyms import check_in, open_gym, square
from tests.support.world import new_id, refused


class SpotViewer(Viewer):
    async def requests(self):
        """From its snapshot and the events since, checked against a new snapshot."""
        await self.catch_up(self.user.world)
        requests = {each["id"]: each for each in self.joined["state"]["spotRequests"]}
        for name, data in self.events:
            if name in ("gym:spotRequested", "gym:spotChanged"):
                requests[data["request"]["id"]] = data["request"]
            elif name == "gym:spotEnded":
                del requests[data["requestId"]]
        fresh = (await self.user.call("room:join", room=self.room))["state"]["spotRequests"]
        assert list(requests.values()) == fresh
        return fresh

    @property
    def endings(self):
        return [data["reason"] for name, data in self.events if name == "gym:spotEnded"]


@pytest.fixture
async def floor(world):
    """A gym, its administrator, and a way to bring members onto its floor."""
    admin, gym, tenant = await open_gym(world)

    async def enter(node=0, visible=True):
        user = await world.user(node, tenant=tenant)
        await check_in(user, gym, visible=visible)
        return user

    return admin, gym, enter


async def claim(user, request):
    return await user.call("gym:claimSpot", requestId=request["id"])


async def test_of_many_who_claim_at_once_exactly_one_succeeds(floor):
    _, gym, enter = floor
    lifter, *others = [await enter(n % 2) for n in range(9)]
    viewer = await SpotViewer.join(others[0], gym)
    for _ in range(3):
        request = await lifter.call("gym:requestSpot", text="Bench 2")
        assert (await others[0].hear("gym:spotRequested"))["request"] == request
        assert await viewer.requests() == [request] and request["userId"] == lifter.id
        answers = await asyncio.gather(*(claim(u, request) for u in others), return_exceptions=True)
        [winner] = [user for user, answer in zip(others, answers, strict=True) if answer == request]
        assert [a.error["code"] for a in answers if a != request] == ["conflict"] * 7
        assert (await lifter.hear("gym:spotClaimed"))["userId"] == winner.id
        assert await claim(winner, request) == request
    assert await viewer.requests() == [] and viewer.endings == ["claimed"] * 3
    assert len(lifter.heard("gym:spotClaimed")) == 3


async def test_hidden_members_ask_and_answer_without_being_named(world, floor):
    _, gym, enter = floor
    lifter, spotter = await asyncio.gather(enter(0, visible=False), enter(1, visible=False))
    own, viewer = [await SpotViewer.join(user, gym) for user in (lifter, spotter)]
    request = await lifter.call("gym:requestSpot", text="Rack 1")
    unnamed = request | {"userId": None, "name": None}
    assert (await own.requests(), await viewer.requests()) == ([request], [unnamed])
    assert await claim(spotter, request) == unnamed
    claimed = await lifter.hear("gym:spotClaimed")
    assert (claimed["requestId"], claimed["userId"], claimed["name"]) == (request["id"], None, None)
    assert await own.requests() == await viewer.requests() == []
    assert lifter.id not in str(viewer.events) and spotter.id not in str(own.events)

    await lifter.call("gym:setVisible", visible=True)
    request = await lifter.call("gym:requestSpot")
    assert await viewer.requests() == [request]
    await lifter.call("gym:setVisible", visible=False)
    assert await viewer.requests() == [request | {"userId": None, "name": None}]


async def test_a_block_hides_a_request_whenever_it_is_made(floor):
    _, gym, enter = floor
    lifter, blocker, third = await enter(0, visible=False), await enter(1), await enter(1)
    viewer, bystander = [await SpotViewer.join(user, gym) for user in (blocker, third)]
    first = await lifter.call("gym:requestSpot")
    await blocker.call("user:block", userId=lifter.id)
    assert await viewer.requests() == [] and viewer.endings == ["withdrawn"]
    with refused("not_found", "requestId"):
        await claim(blocker, first)
    second = await lifter.call("gym:requestSpot", text="Still here")
    assert await viewer.requests() == [] and second["id"] not in str(viewer.events)
    assert [each["id"] for each in await bystander.requests()] == [second["id"]]
    await blocker.call("user:unblock", userId=lifter.id)
    assert await viewer.requests() == await bystander.requests()
    await claim(blocker, second)


async def test_a_request_ends_with_a_withdrawal_a_check_out_a_ban_or_its_time(world, floor):
    admin, gym, enter = floor
    lifter, spotter = await asyncio.gather(enter(0), enter(1))
    viewer = await SpotViewer.join(spotter, gym)
    async with world.deployment.local_node(SPOT_REQUEST_TTL="1s"):
        request = await (await world.device(lifter, node=-1)).call("gym:requestSpot")
    assert (await spotter.hear("gym:spotEnded"))["reason"] == "lapsed"
    with refused("expired", "requestId"):
        await claim(spotter, request)

    for end in (
        lambda request: lifter.call("gym:withdrawSpot", requestId=request["id"]),
        lambda _: lifter.call("gym:checkOut"),
        lambda _: admin.call("moderation:ban", userId=lifter.id),
    ):
        await check_in(lifter, gym)
        request = await lifter.call("gym:requestSpot")
        await end(request)
        assert (await spotter.hear("gym:spotEnded"))["reason"] == "withdrawn"
        with refused("not_found", "requestId"):
            await claim(spotter, request)
    assert (await viewer.user.call("room:join", room=gym["room"]))["state"]["spotRequests"] == []


async def test_who_may_ask_claim_and_withdraw(world, floor):
    admin, _, enter = floor
    lifter, other = await asyncio.gather(enter(0), enter(1))
    with refused("not_found"):
        await admin.call("gym:requestSpot")
    request = await lifter.call("gym:requestSpot")
    await admin.call("words:set", words=["idiot"])
    for text in ("Move, idiot", " ", "x" * 201):
        with refused("invalid", "text"):
            await lifter.call("gym:requestSpot", text=text)
    with refused("forbidden", "requestId"):
        await claim(lifter, request)
    with refused("not_found", "requestId"):
        await other.call("gym:withdrawSpot", requestId=request["id"])
    with refused("not_found", "requestId"):
        await claim(other, {"id": new_id()})
    with refused("not_found", "requestId"):
        await claim(admin, request)
    await check_in(admin, await admin.call("gym:save", name="Annex", fence=square(lat=49)))
    with refused("not_found", "requestId"):
        await claim(admin, request)
    await claim(other, request)


async def test_requests_are_rate_limited_and_the_last_one_stays_open(world, floor):
    _, gym, enter = floor
    lifter = await enter()
    async with world.deployment.local_node(RATE_LIMITS="true"):
        phone = await world.device(lifter, node=-1)
        requests = [await phone.call("gym:requestSpot") for _ in range(10)]
        with refused("rate_limited"):
            await phone.call("gym:requestSpot")
    assert await (await SpotViewer.join(lifter, gym)).requests() == requests[-1:]


async def test_a_gym_has_only_so_many_open_requests(world, floor, monkeypatch):
    monkeypatch.setattr(spots, "MAX_OPEN", 1)
    _, _, enter = floor
    members = await asyncio.gather(enter(0), enter(1))
    async with world.deployment.local_node():
        first, second = [await world.device(user, node=-1) for user in members]
        await first.call("gym:requestSpot")
        with refused("too_large"):
            await second.call("gym:requestSpot")
        replacement = await first.call("gym:requestSpot")
        await claim(second, replacement)
        await second.call("gym:requestSpot")
