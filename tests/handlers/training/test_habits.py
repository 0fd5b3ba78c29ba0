from datetime import UTC, datetime, timedelta

import pytest

from handlers.training import athletes
from tests.handlers.training.helpers import log, save
from tests.support.personal_data import download
from tests.support.studios import studio
from tests.support.world import new_id, refused

SQUAT = ("Back Squat", 5, 100)
# A Monday.
FIRST_DAY = datetime(2024, 1, 1, 12, tzinfo=UTC)
RANGE = {"from": "2024-01-01", "to": "2024-01-31"}


def on(week, day):
    return FIRST_DAY + timedelta(weeks=week, days=day)


async def run(user, at, **more):
    details = {"type": "Run", "durationS": 1800, "distanceM": 5000, **more}
    return await user.call("aerobics:create", performedAt=at.isoformat(), **details)


async def points(user, metric, **more):
    report = await user.call("report:get", metric=metric, **RANGE, **more)
    return {point["date"]: point["value"] for point in report["points"]}


@pytest.fixture
async def traveller(world, monkeypatch):
    """A user, and a function that says which day it is for them."""
    async with world.deployment.local_node():
        yield await world.user(-1), lambda day: monkeypatch.setattr(athletes, "now", lambda: day)


async def test_streaks_go_by_the_goal_that_each_week_had(traveller):
    user, travel_to = traveller

    async def streaks(week, day):
        travel_to(on(week, day))
        habit = await user.call("habit:get")
        return habit["currentStreak"], habit["longestStreak"]

    assert await streaks(0, 0) == (0, 0)
    for week, day in [(0, 0), (0, 6), (1, 0), (1, 1), (2, 2), (2, 3), (3, 0), (3, 0), (4, 0)]:
        await save(user, on(week, day).isoformat(), SQUAT)
    await run(user, on(4, 1))
    await user.call("workout:start", startedAt=on(3, 1).isoformat())  # It stays empty.
    assert await streaks(4, 6) == (5, 5)

    # The first goal also stands for the past. Two workouts on one day are one day.
    await user.call("habit:set", weeklyGoal=2)
    assert [await streaks(*day) for day in [(4, 6), (5, 6), (6, 0)]] == [(1, 3), (1, 3), (0, 3)]

    travel_to(on(5, 0))
    for goal in (7, 1):
        await user.call("habit:set", weeklyGoal=goal)
    await run(user, on(5, 2))
    assert await streaks(6, 0) == (2, 3)
    weeks = (await user.call("habit:get"))["weeks"]
    assert (len(weeks), weeks[-1]["weekStart"]) == (13, "2024-02-12")
    assert [(week["daysTrained"], week["goal"], week["met"]) for week in weeks[-4:]] == [
        (1, 2, False),
        (2, 2, True),
        (1, 1, True),
        (0, 1, False),
    ]
    with refused("invalid", "weeklyGoal"):
        await user.call("habit:set", weeklyGoal=8)


async def test_every_week_starts_on_the_chosen_day_for_the_coach_too(world):
    _, admin, coach, user = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=user.id)
    for day in (4, 5, 6, 7):
        await save(user, on(0, day).isoformat(), SQUAT, trainingLoad=10)
    await run(user, datetime.now(UTC))

    async def weeks(reader, **more):
        asked = {"userId": user.id, **more}
        counted = await points(reader, "workouts", **asked)
        for name, field in [("load:get", "workoutCount"), ("volume:get", "setCount")]:
            report = await reader.call(name, **RANGE, **asked)
            assert {week["weekStart"]: week[field] for week in report["weeks"]} == counted
        return counted

    assert await weeks(user) == {"2024-01-01": 3, "2024-01-08": 1}
    chosen = await user.call("habit:set", weekStartsOn="saturday")
    assert chosen == {"weeklyGoal": 1, "weekStartsOn": "saturday"}
    assert (await user.hear("habit:changed")).items() >= chosen.items()
    assert await user.call("habit:set") == chosen
    assert (await user.request("GET", "/api/bootstrap/get"))["habit"] == chosen
    for reader in (user, coach):
        assert await weeks(reader) == {"2023-12-30": 1, "2024-01-06": 3}
        assert await weeks(reader, weekStartsOn="sunday") == {"2023-12-31": 2, "2024-01-07": 2}
        [aerobic] = (await reader.call("aerobics:get", userId=user.id))["weekly"]
        present = (await reader.call("habit:get", userId=user.id))["weeks"][-1]["weekStart"]
        assert {f"{datetime.fromisoformat(day):%a}" for day in (aerobic, present)} == {"Sat"}


async def test_aerobics_count_in_reports_and_a_coach_sees_them_without_notes(world):
    _, admin, coach, user = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=user.id)
    await save(user, on(0, 0).isoformat(), ("Running", None, None, {"distanceM": 1000.1}))
    first, last = await run(user, on(0, 1), notes="My knee"), await run(user, on(1, 0))
    of = {"userId": user.id}
    for reader in (user, coach):
        assert await points(reader, "distance", **of) == {"2024-01-01": 1000.1}
        alone = await points(reader, "duration", source="aerobics", **of)
        assert alone == {"2024-01-01": 1800, "2024-01-08": 1800}
        both = await points(reader, "distance", source="all", **of)
        assert both == {"2024-01-01": 6000.1, "2024-01-08": 5000}
    assert await points(user, "calories", source="all") == {}
    with refused("invalid", "source"):
        await points(user, "volume", source="all")

    assert (await coach.call("aerobics:list", **of))["records"] == [last, {**first, "notes": None}]
    assert (await coach.call("aerobics:list"))["records"] == []
    [entry] = (await coach.call("coaching:listAthletes"))["athletes"]
    assert entry["lastAerobicsAt"] == last["performedAt"]
    with refused("forbidden", "aerobicsId"):
        await coach.call("aerobics:update", aerobicsId=first["id"], durationS=1)
    await user.call("coaching:end", coachId=coach.id)
    with refused("not_found", "userId"):
        await coach.call("aerobics:list", **of)


async def test_reps_in_reserve_go_wherever_their_set_does(world):
    user, watcher, _ = await world.pair()
    workout = await user.call("workout:start", visibility="partners")
    await watcher.call("room:join", room=workout["room"])
    of = {"workoutId": workout["id"], "setId": new_id()}
    logged = await log(user, workout, reps=5, weightKg=100, rir=0, setId=of["setId"])
    assert logged["rir"] == 0
    assert await log(user, workout, setId=of["setId"]) == logged
    assert (await watcher.hear("workout:set"))["set"] == logged
    assert (await user.call("set:update", **of, reps=6))["rir"] == 0

    edited = await user.call("set:update", **of, rir=1.5)
    assert (await watcher.call("workout:get", workoutId=workout["id"]))["sets"] == [edited]
    [entry] = (await user.call("tracking:get"))["entries"]
    assert edited["rir"] == entry["sets"][0]["rir"] == 1.5
    assert (await download(user))["setReserves.json"] == [{"setId": edited["id"], "rir": 1.5}]
    assert "rir" not in await user.call("set:update", **of, rir=None)
    saved = await save(user, on(0, 0).isoformat(), (*SQUAT, {"rir": 2}), SQUAT)
    assert [each.get("rir") for each in saved["sets"]] == [2, None]
    with refused("invalid", "rir"):
        await log(user, workout, reps=5, rir=-1)
