"""Changes too large for one transaction. Here a step is tiny, and the test runs the jobs."""

import asyncio

import pytest

from handlers.core.call import Work
from handlers.meetups import chat, revisions, seating
from tests.support.accounts import new_tenant
from tests.support.meetup_pushes import ask_for_pushes, occasions
from tests.support.meetups import Roster, dates_of, get, host, join, leave, update
from tests.support.personal_data import erase_now, tables_with
from tests.support.studios import member
from tests.support.world import eventually, new_word, refused


@pytest.fixture
async def people(world):
    """An administrator, a host and two guests, on a node in this process."""
    async with world.deployment.local_node():
        tenant, roles = await new_tenant(world), ("tenant_admin", *["athlete"] * 3)
        yield await asyncio.gather(*(member(world, tenant, role, -1) for role in roles))


@pytest.fixture
def run_jobs(monkeypatch, services):
    """Holds back the jobs of meetups. This runs them the newest first, and each twice at once."""
    held, enqueue = [], Work.enqueue

    async def hold_back(work, job, payload, **options):
        if job.name.startswith("meetup:"):
            held.append((job, payload))
        else:
            await enqueue(work, job, payload, **options)

    async def run():
        while held:
            job, payload = held.pop()
            await asyncio.gather(*(job.run(services, payload) for _ in range(2)))

    monkeypatch.setattr(Work, "enqueue", hold_back)
    monkeypatch.setattr(revisions, "TOLD_AT_ONCE", 2)
    monkeypatch.setattr(seating, "PROMOTED_AT_ONCE", 1)
    monkeypatch.setattr(chat, "DISMISSED_AT_ONCE", 1)
    monkeypatch.setattr(chat, "CLOSED_AT_ONCE", 1)
    return run


async def series(me, *guests, **details):
    """Three dates, all of which the guests have joined."""
    first = await host(me, repeat={"count": 3}, **details)
    for each in await dates_of(me, first):
        await join(each, *guests)
    return await dates_of(me, first)


async def told(user, name, count):
    """The meetups in the events of this kind that came after a revision, which must be so many."""

    def revised():
        return [e["meetup"] for e in user.heard(f"meetup:{name}") if e["meetup"]["revision"]]

    await eventually(lambda: len(revised()) >= count)
    await user.world.settle(user)
    assert len(revised()) == count
    return revised()


async def test_a_late_step_tells_how_things_are_by_then(people, run_jobs):
    _, me, guest, leaver = people
    dates = await series(me, guest, leaver)
    await ask_for_pushes(guest)
    await update(me, dates[0], title="Old", following=True)
    await told(me, "changed", 3)
    await told(guest, "changed", 0)
    assert [each["title"] for each in await dates_of(guest, dates[0])] == ["Old"] * 3

    await update(me, dates[0], title="New", following=True)
    await leave(leaver, dates[2])
    await run_jobs()
    assert await told(guest, "changed", 3) == await dates_of(guest, dates[0])
    assert [each["week"] for each in await told(leaver, "changed", 2)] == [0, 1]
    assert await occasions(guest) == ["changed"]


async def test_a_ban_cancels_everything_at_once_and_pushes_once_for_each_series(people, run_jobs):
    admin, me, guest, _ = people
    dates = [*await series(me, guest), *await series(me, guest)]
    await ask_for_pushes(guest)
    await guest.call("room:join", room=dates[-1]["room"])
    await admin.call("moderation:ban", userId=me.id)
    assert all([(await get(guest, each))["isCancelled"] for each in dates])
    await told(guest, "cancelled", 0)

    await run_jobs()
    assert {each["id"] for each in await told(guest, "cancelled", 6)} == {d["id"] for d in dates}
    assert (await guest.hear("room:closed"))["reason"] == "cancelled"
    assert await occasions(guest) == ["cancelled"] * 2


async def test_a_newcomer_does_not_pass_a_line_that_is_still_moving_up(people, run_jobs):
    newcomer, me, first, second = people
    dates = await series(me, first, second, capacity=2)
    await ask_for_pushes(second)
    roster = await Roster.of(me, dates[2])
    await update(me, dates[0], capacity=3, following=True)
    statuses = [each["status"] for each in await dates_of(second, dates[0])]
    assert statuses == ["going", "waiting", "waiting"]
    assert await join(dates[2], newcomer) == ["waiting"]
    assert await roster.check() == [me.id, first.id, second.id]

    await run_jobs()
    assert {each["status"] for each in await told(second, "promoted", 3)} == {"going"}
    # One is from the step that the newcomer's call took.
    assert sorted(await occasions(second)) == ["changed", "promoted", "promoted"]


async def test_a_block_takes_every_place_at_once_and_the_chats_follow(people, run_jobs):
    _, me, guest, waiting = people
    dates = await series(me, guest, waiting, capacity=2)
    await ask_for_pushes(waiting)
    roster = await Roster.of(me, dates[2])
    await me.call("user:block", userId=guest.id)
    assert await roster.check() == [me.id]

    await run_jobs()
    assert await roster.check() == [me.id, waiting.id]
    assert await occasions(waiting) == ["promoted"]
    for each in dates:
        await waiting.say(each["conversationId"])
        with refused("not_found"):
            await guest.say(each["conversationId"])


async def test_a_moderators_removal_ends_with_no_copy_left(world, people, run_jobs):
    admin, me, guest, _ = people
    dates = await series(me, guest, title=(word := new_word()))
    await me.call("meetup:cancel", meetupId=dates[2]["id"])
    await run_jobs()
    filed = await guest.call("meetup:report", meetupId=dates[0]["id"])
    await admin.call("moderation:remove", **filed)
    await run_jobs()
    assert [each["week"] for each in await told(guest, "cancelled", 3)] == [2, 0, 1]
    assert [each["week"] for each in await told(guest, "changed", 1)] == [2]
    assert await tables_with(world, word) == {"reports.evidence"}


async def test_the_worker_finishes_a_deletion_and_an_erasure(world, services):
    tenant = await new_tenant(world)
    me, guest = await asyncio.gather(*(world.user(node, tenant=tenant) for node in range(2)))
    await series(me, guest, title=(word := new_word()))
    await join(await host(me), guest)
    await me.request("DELETE", "/api/users/deleteself")
    await told(guest, "cancelled", 4)
    await erase_now(world, services, me)
    await eventually(lambda: len(guest.heard("group:left")) == 4)
    assert await tables_with(world, word) == set()
