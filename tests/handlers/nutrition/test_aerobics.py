import asyncio
from datetime import UTC, date, datetime, timedelta

from tests.support.world import new_id, refused


async def test_records_are_grouped_by_local_day_and_by_weeks_from_sunday(world):
    user = await world.user()
    assert await user.call("aerobics:get") == {"daily": {}, "weekly": {}}
    today = datetime.now(UTC).date()
    sunday = next(day for back in range(7, 14) if f"{(day := today - timedelta(back)):%a}" == "Sun")
    saturday, monday = sunday - timedelta(1), sunday + timedelta(1)

    async def add(day, clock, tz, seconds):
        run = {"type": "Run", "durationS": seconds, "distanceM": 1000.1}
        return await user.call("aerobics:create", performedAt=f"{day}T{clock}Z", tz=tz, **run)

    in_tokyo = await add(saturday, "15:00:00", "Asia/Tokyo", 1250)
    in_hawaii = await add(sunday, "09:59:59", "Pacific/Honolulu", 600)
    in_london = await add(monday, "12:00:00", "Europe/London", 50)
    got = await user.call("aerobics:get", tz="Pacific/Auckland")
    assert got["daily"] == {
        str(saturday): [in_hawaii],
        str(sunday): [in_tokyo],
        str(monday): [in_london],
    }
    assert got["weekly"] == {
        str(sunday - timedelta(7)): {
            "records": [in_hawaii],
            "totalDurationS": 600,
            "totalDistanceM": 1000.1,
        },
        str(sunday): {
            "records": [in_tokyo, in_london],
            "totalDurationS": 1300,
            "totalDistanceM": 2000.2,
        },
    }
    weekly = (await user.call("aerobics:get", weekStartsOn="monday"))["weekly"]
    assert {day: week["totalDurationS"] for day, week in weekly.items()} == {
        str(monday - timedelta(7)): 1850,
        str(monday): 50,
    }


async def test_the_overview_reaches_back_45_days_and_the_list_further(world):
    user = await world.user()
    now = datetime.now(UTC)
    # A zone where it is about noon, so that the day cannot turn during the test.
    tz = f"Etc/GMT{now.hour - 12:+}"
    for days in (45, 46):
        at = (now - timedelta(days)).isoformat()
        await user.call("aerobics:create", type=f"{days}", durationS=60, performedAt=at, tz=tz)
    [[shown]] = (await user.call("aerobics:get", tz=tz))["daily"].values()
    # Whichever day it is, one of the two kinds of week holds both records.
    day = "sunday" if date.fromisoformat(shown["localDate"]).weekday() == 0 else "monday"
    [week] = (await user.call("aerobics:get", tz=tz, weekStartsOn=day))["weekly"].values()
    assert week["totalDurationS"] == 120
    first = await user.call("aerobics:list", limit=1)
    second = await user.call("aerobics:list", cursor=first["next"])
    assert [r["type"] for r in [shown, *first["records"], *second["records"]]] == ["45", "45", "46"]


async def test_a_record_is_stored_once_is_private_and_stays_deleted(world):
    phone, partner, _ = await world.pair()
    watch = await world.device(phone, node=1)
    ride = {"aerobicsId": new_id(), "type": "Ride", "durationS": 1800, "calories": 300}
    first, second = await asyncio.gather(
        *(d.call("aerobics:create", **ride) for d in (phone, watch))
    )
    assert first == second == (await watch.hear("aerobics:saved"))["record"]
    with refused("not_found"):
        await partner.call("aerobics:delete", aerobicsId=first["id"])
    with refused("invalid", "tz"):
        await phone.call("aerobics:update", aerobicsId=first["id"], tz="Nowhere")

    changed = await phone.call(
        "aerobics:update", aerobicsId=first["id"], durationS=90, calories=None
    )
    assert changed == {**first, "durationS": 90, "calories": None}
    assert (await watch.call("aerobics:list"))["records"] == [changed]
    await phone.call("aerobics:delete", aerobicsId=first["id"])
    with refused("not_found", "aerobicsId"):
        await watch.call("aerobics:create", **ride)
    assert (await watch.call("aerobics:list"))["records"] == []
