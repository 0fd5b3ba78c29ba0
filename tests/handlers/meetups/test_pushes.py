from handlers.meetups import schedules
from tests.support.meetup_pushes import ask_for_pushes, occasions, pushed
from tests.support.meetups import ahead, dates_of, host, join, leave, members, update


async def test_each_change_is_one_push_even_for_a_series(world):
    me, guest, other = await members(world, 3)
    await world.match(me, guest)
    await ask_for_pushes(me, guest, other)
    first = await host(me, capacity=2, directions="Court 3", repeat={"count": 3})
    about = {"meetupId": first["id"], "following": True}
    await me.call("meetup:invite", userIds=[guest.id], **about)
    assert await occasions(guest) == ["invited"]
    await join(first, other)
    for each in await dates_of(me, first):
        await join(each, guest)
    await leave(other, first)
    assert (await occasions(guest))[1:] == ["promoted"]
    await update(me, first, title="Singles", following=True)
    assert (await occasions(guest))[2:] == ["changed"]
    await me.call("meetup:remove", meetupId=first["id"], userId=guest.id)
    assert (await occasions(guest))[3:] == ["removed"]
    await me.call("meetup:cancel", **about)
    sent = await pushed(guest)
    assert [push.data["occasion"] for push in sent[4:]] == ["cancelled"]
    assert [push.title for push in sent] == ["Doubles", "Doubles", "Singles", "Meetup", "Singles"]
    assert sent[0].data["meetupId"] == first["id"] and "Court 3" not in str(sent)
    assert await pushed(me) == await pushed(other) == []


async def test_those_going_are_reminded_once_of_each_start(world, services):
    me, guest, waiting = await members(world, 3)
    await ask_for_pushes(me, guest, waiting)
    meetup, cancelled = [await host(me, capacity=2, startsAt=ahead(hours=2)) for _ in range(2)]
    await join(meetup, guest, waiting)

    async def reminders(user):
        await schedules.remind(services)
        return [push for push in await pushed(user) if push.data["occasion"] == "reminder"]

    assert await reminders(guest) == []
    await me.call("meetup:cancel", meetupId=cancelled["id"])
    for count, minutes in enumerate((50, 40), 1):
        await update(me, meetup, startsAt=(start := ahead(minutes=minutes)))
        assert [len(await reminders(user)) for user in (me, guest, waiting)] == [count, count, 0]
        assert (await reminders(guest))[-1].body == f"It starts at {start[11:16]}."


async def test_only_logins_that_ask_and_have_not_switched_them_off_get_them(world):
    me, released, off = await members(world, 3)
    await ask_for_pushes(released, topics=())
    await ask_for_pushes(off)
    await off.call("notifications:set", push={"meetup": False})
    await join(meetup := await host(me), released, off)
    await me.call("meetup:cancel", meetupId=meetup["id"])
    assert await pushed(released) == await pushed(off) == []
