from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from handlers.meetups import schedules
from tests.support.meetups import dates_of, host, join, listed, members, update
from tests.support.world import refused

BERLIN = ZoneInfo("Europe/Berlin")
WEEK = timedelta(weeks=1)


def next_change(month):
    """Berlin's clocks change on the last Sundays of March and October."""
    today = datetime.now(UTC).date()
    lasts = (date(today.year + years, month, 31) for years in range(2))
    sundays = (last - timedelta((last.weekday() + 1) % 7) for last in lasts)
    return next(sunday for sunday in sundays if sunday > today + 3 * WEEK)


def at(day, hour, minute=0, fold=0):
    return datetime.combine(day, time(hour, minute, fold=fold), BERLIN).isoformat()


def clocks(dates, zone=BERLIN):
    return [f"{datetime.fromisoformat(each['startsAt']).astimezone(zone):%H:%M}" for each in dates]


@pytest.mark.parametrize(
    ("month", "clock", "in_utc"),
    [
        (3, (18, 0), ["17:00", "16:00", "16:00"]),
        (10, (18, 0), ["16:00", "17:00", "17:00"]),
        # A time that is skipped moves on, and one that occurs twice is the first.
        (3, (2, 30), ["01:30", "01:30", "00:30"]),
        (10, (2, 30), ["00:30", "00:30", "01:30"]),
    ],
)
async def test_a_series_keeps_its_wall_time(world, month, clock, in_utc):
    me, change = await world.user(), next_change(month)
    repeat = {"until": str(change + WEEK)}
    first = await host(me, startsAt=at(change - WEEK, *clock), tz=BERLIN.key, repeat=repeat)
    dates = await dates_of(me, first)
    assert clocks(dates, UTC) == in_utc
    assert [(each["week"], each["durationS"]) for each in dates] == [(n, 3600) for n in range(3)]
    await update(me, dates[1], title="Singles", following=True)
    assert clocks(await dates_of(me, first), UTC) == in_utc


async def test_one_date_or_the_rest_can_be_moved_and_cancelled(world):
    me, guest = await members(world, 2)
    await me.call("notifications:set", tz=BERLIN.key)
    start = next_change(3) - 2 * WEEK
    first = await host(me, startsAt=at(start, 18), repeat={"count": 6})
    dates = await dates_of(guest, first)
    for each in dates[1:]:
        await join(each, guest)
    await update(me, dates[1], startsAt=at(start + WEEK, 20))
    await me.call("meetup:cancel", meetupId=dates[2]["id"])
    await update(me, dates[0], title="Singles", following=True)
    now = await dates_of(guest, first)
    assert clocks(now) == ["18:00", "20:00", "18:00", "18:00", "18:00", "18:00"]
    assert [each["title"] == "Doubles" for each in now] == [each["isCancelled"] for each in now]

    await update(me, dates[1], startsAt=at(start + WEEK, 7, 15), following=True)
    await me.call("meetup:remove", meetupId=dates[5]["id"], userId=guest.id)
    await me.call("meetup:cancel", meetupId=dates[4]["id"], following=True)
    now = await dates_of(me, first)
    assert clocks(now) == ["18:00", "07:15", "18:00", "07:15", "07:15", "07:15"]
    assert [each["week"] for each in now if each["isCancelled"]] == [2, 4, 5]
    assert await listed(guest) == [each["id"] for each in dates[1:5]]

    paged, cursor = [], None
    while cursor or not paged:
        page = await me.call("meetup:list", limit=4, cursor=cursor)
        paged, cursor = paged + page["meetups"], page["next"]
    assert paged == now
    with refused("invalid", "cursor"):
        await me.call("meetup:list", cursor="nonsense")


async def test_wall_times_hold_when_a_country_changes_its_rules(world, services):
    me, autumn = await world.user(), next_change(10)
    year = await host(me, tz=BERLIN.key, repeat={})
    ambiguous = await host(me, startsAt=at(autumn, 2, 30, fold=1), tz=BERLIN.key)
    dates = await dates_of(me, year)
    assert len(dates) == 53 and clocks([ambiguous], UTC) == ["01:30"]
    # As if the zone data of the day that it was planned had been an hour out.
    older_rules = """
        UPDATE meetups SET starts_at = starts_at + '1 h', ends_at = ends_at + '1 h' WHERE id = $1
    """
    await world.sql(older_rules, dates[5]["id"])
    await schedules.follow_clocks(services)
    await world.settle(me)
    [told] = [event["meetup"] for event in me.heard("meetup:changed")[54:]]
    assert told == dates[5] | {"revision": 1, "revisedAt": told["revisedAt"]}
