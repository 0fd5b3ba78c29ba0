"""The feed is written by icalendar, and read here by vobject."""

from datetime import datetime, timedelta

import vobject

from tests.support.gyms import open_gym, square
from tests.support.meetups import ahead, dates_of, host, join, leave, members, update
from tests.support.personal_data import tables_with


async def link(user):
    return (await user.call("calendar:getLink"))["url"]


async def status_of(world, url):
    async with world.http.get(url) as response:
        return response.status


async def events(user):
    async with user.world.http.get(await link(user)) as response:
        assert (response.status, response.content_type) == (200, "text/calendar")
        assert response.headers["Cache-Control"] == "no-store"
        body = await response.read()
    assert max(map(len, body.split(b"\r\n"))) <= 75
    calendar = vobject.readOne(body.decode(), validate=True)
    return {
        event.uid.value: {line.name: line.value for line in event.getChildren()}
        for event in calendar.contents.get("vevent", [])
    }


async def test_the_feed_follows_a_series_as_it_is_moved_and_cancelled(world):
    admin, gym, tenant = await open_gym(world)
    await admin.call("gym:save", gymId=gym["id"], name="Iron", address="1 Main St", fence=square())
    me, guest = [await world.user(tenant=tenant) for _ in range(2)]
    assert await events(guest) == {}
    about = {"gymId": gym["id"], "directions": "Court 3", "capacity": 2, "tz": "Europe/Berlin"}
    dates = await dates_of(me, await host(me, repeat={"count": 4}, **about))
    moved, cancelled, full, _ = (each["id"] for each in dates)
    await join(dates[2], admin)
    for each in dates[:3]:
        await join(each, guest)
    before = await events(guest)
    assert list(before) == [moved, cancelled, full] and len(await events(me)) == 4
    for each in dates[:3]:
        event, start = before[each["id"]], datetime.fromisoformat(each["startsAt"])
        assert (event["DTSTART"], event["DTEND"]) == (start, start + timedelta(hours=1))
        assert (event["SUMMARY"], event["LOCATION"]) == ("Doubles", "Iron, 1 Main St")
    assert (before[moved]["STATUS"], before[moved]["DESCRIPTION"]) == ("CONFIRMED", "Court 3")
    assert before[full]["STATUS"] == "TENTATIVE" and "Court 3" not in str(before[full])

    await update(me, dates[0], startsAt=(later := ahead(days=3)))
    await me.call("meetup:cancel", meetupId=cancelled)
    await leave(admin, dates[2])
    after = await events(guest)
    assert after[moved]["DTSTART"] == datetime.fromisoformat(later)
    assert [event["STATUS"] for event in after.values()] == ["CONFIRMED", "CANCELLED", "CONFIRMED"]
    assert all(int(after[uid]["SEQUENCE"]) > int(before[uid]["SEQUENCE"]) for uid in before)
    await guest.call("user:block", userId=me.id)
    assert await events(guest) == {}


async def test_the_sequence_rises_with_every_change_of_ones_own_place(world):
    me, guest, other = await members(world, 3)
    meetup, seen = await host(me, capacity=2), []

    async def look():
        [event] = (await events(guest)).values()
        seen.append((event["STATUS"], int(event["SEQUENCE"])))

    await join(meetup, guest, other)
    for _ in range(2):
        await look()
        await leave(guest, meetup)
        await join(meetup, guest)
        await look()
        await leave(other, meetup)
        await join(meetup, other)
    statuses, sequences = zip(*seen, strict=True)
    assert statuses == ("CONFIRMED", "TENTATIVE") * 2
    assert list(sequences) == sorted(set(sequences))


async def test_text_stays_text(world):
    me = await world.user()
    title = 'Läufer; 跑步, "fast": \\n C:\\New \\, %2C ' + "🏃" * 60
    lines = ["one", "END:VEVENT", "BEGIN:VEVENT", "UID:forged", " folded\\"]
    for end in ("\n", "\r\n", "\r", "\u2028"):
        await host(me, title=title, description=end.join(lines) + "\x07")
    read = [(event["SUMMARY"], event["DESCRIPTION"]) for event in (await events(me)).values()]
    assert read == [(title, "\n".join(lines))] * 4


async def test_a_link_works_until_it_is_revoked_and_is_kept_nowhere(world):
    admin, _, tenant = await open_gym(world)
    me, other = await world.user(tenant=tenant), *await members(world, 1)
    old = await link(me)
    assert await link(me) == old and await status_of(world, old) == 200
    address, _, token = old.partition("=")
    borrowed = f"{other.id.replace('-', '')}.{token.partition('.')[2]}"
    for wrong in ("", "nonsense", token[:-1], f"{token}é", borrowed):
        assert await status_of(world, f"{address}={wrong}") == 404

    await me.call("calendar:revokeLink", clientId="once")
    new = await link(me)
    await me.call("calendar:revokeLink", clientId="once")
    assert [await status_of(world, url) for url in (old, new)] == [404, 200]
    secret = new.rpartition(".")[2]
    assert await tables_with(world, secret) == set() and secret not in world.deployment.logs()
    await admin.call("moderation:ban", userId=me.id)
    assert await status_of(world, new) == 404

    theirs = await link(other)
    closing = (
        "UPDATE tenants t SET is_active = false FROM users u WHERE (u.id, tenant_id) = ($1, t.id)"
    )
    await world.sql(closing, other.id)
    assert await status_of(world, theirs) == 404
