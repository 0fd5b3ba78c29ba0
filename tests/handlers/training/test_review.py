from datetime import UTC, datetime
from typing import get_args

from storage.training.totals import Metric
from tests.handlers.training.helpers import ago, save
from tests.support.world import refused

SQUAT = ("Back Squat", 5, 100)


def freeze(monkeypatch, *moment):
    monkeypatch.setattr("handlers.training.athletes.now", lambda: datetime(*moment, tzinfo=UTC))


async def test_no_data_gives_empty_results_and_bad_filters_are_named(world):
    user = await world.user()
    await user.call("workout:start")
    assert await user.call("analytics:get") == {"oneRepMax": [], "goals": []}
    assert await user.call("load:get") == {"score": None, "weeks": []}
    assert await user.call("volume:get") == {"weeks": [], "byMuscle": {}}
    for metric in get_args(Metric):
        assert (await user.call("report:get", metric=metric))["points"] == []
    tracking = await user.call("tracking:get")
    assert not any([tracking["entries"], tracking["byDate"], *tracking["analysis"].values()])

    for name in ("tracking:get", "load:get", "workout:start"):
        with refused("invalid", "tz"):
            await user.call(name, tz="Mars/Olympus")
    for field, bad in [
        ("metric", {"metric": "luck"}),
        ("bucket", {"bucket": "eon"}),
        ("to", {"from": "2024-02-02", "to": "2024-02-01"}),
        ("to", {"to": "9999-12-31"}),
        ("from", {"from": "0001-01-01"}),
    ]:
        with refused("invalid", field):
            await user.call("report:get", **{"metric": "volume", **bad})


async def test_a_workout_keeps_the_date_of_where_it_happened(world):
    user = await world.user()
    for started_at, tz, expected in [
        ("2024-03-10T04:59:00Z", "America/New_York", "2024-03-09"),
        ("2024-03-11T03:59:00Z", "America/New_York", "2024-03-10"),  # A day of 23 hours.
        ("2024-03-11T04:00:00Z", "America/New_York", "2024-03-11"),
        ("2024-11-04T04:59:00Z", "America/New_York", "2024-11-03"),  # A day of 25.
        ("2024-06-01T18:15:00Z", "Asia/Kathmandu", "2024-06-02"),
        ("2024-12-31T10:00:00Z", "Pacific/Kiritimati", "2025-01-01"),
    ]:
        saved = await save(user, started_at, SQUAT, tz=tz)
        assert (saved["localDate"], saved["tz"]) == (expected, tz)
    days = {"metric": "workouts", "bucket": "day", "from": "2024-01-01"}
    at_home = await user.call("report:get", **days)
    assert len(at_home["points"]) == 6
    assert await user.call("report:get", **days, tz="Pacific/Pago_Pago") == at_home

    moved = await user.call("workout:update", workoutId=saved["id"], tz="UTC")
    assert moved["localDate"] == "2024-12-31"
    assert (await user.call("workout:start"))["tz"] == "UTC"
    await user.call("workout:start", tz="Asia/Tokyo")
    assert (await user.call("workout:start"))["tz"] == "Asia/Tokyo"


async def test_tracking_covers_46_local_days_and_turns_at_local_midnight(world, monkeypatch):
    async with world.deployment.local_node():
        user = await world.user(node=-1)
        squat = await user.exercise_id()
        legs = {"name": "Legs", "exercises": [{"exerciseId": squat, "sets": [5, 5]}]}
        split_id = (await user.call("plan:save", splits=[legs]))["plan"]["splits"][0]["id"]
        here = {"tz": "Asia/Tokyo"}
        await save(user, "2024-04-16T14:59:00Z", ("Back Squat", 3, 140), splitId=split_id, **here)
        await save(user, "2024-04-16T15:00:00Z", SQUAT, SQUAT, splitId=split_id, **here)
        await save(user, "2024-06-01T01:00:00Z", ("Plank", None, None), SQUAT, **here)

        freeze(monkeypatch, 2024, 6, 1, 14, 59)
        tracking = await user.call("tracking:get", **here)
        assert tracking["byDate"] == {"2024-06-01": [0, 1], "2024-04-17": [2]}
        assert (tracking["byExercise"][squat], tracking["bySplit"]) == ([1, 2], {split_id: [2]})
        entry = tracking["entries"][2]
        assert (entry["splitName"], entry["plannedSets"], len(entry["sets"])) == ("Legs", [5, 5], 2)
        analysis = tracking["analysis"]
        assert (analysis["uniqueDays"], analysis["lastWorkoutDate"]) == (3, "2024-06-01")
        assert (analysis["mostFrequentSplit"]["days"], analysis["heaviest"]["value"]) == (2, 140)

        freeze(monkeypatch, 2024, 6, 1, 15, 0)
        assert list((await user.call("tracking:get", **here))["byDate"]) == ["2024-06-01"]


async def test_goals_compare_mean_reps_with_the_plan(world):
    user = await world.user()
    targets = [
        {"exerciseId": await user.exercise_id(name), "sets": [10, 10, 10]}
        for name in ("Back Squat", "Deadlift", "Push-Up")
    ]
    plan = await user.call("plan:save", splits=[{"name": "A", "exercises": targets}])
    of = {"splitId": plan["plan"]["splits"][0]["id"]}
    warmup = ("Back Squat", 20, 20, {"kind": "warmup"})
    await save(user, ago(days=400), warmup, ("Back Squat", 10, 60), ("Back Squat", 9, 60), **of)
    await save(user, ago(days=1), ("Back Squat", 30, 40), ("Push-Up", 45, None), **of)
    await save(user, ago(days=2), ("Back Squat", 99, 20))
    goals = (await user.call("analytics:get"))["goals"]
    assert [(g["name"], g["planned"], g["actual"], g["adherencePct"]) for g in goals] == [
        ("Back Squat", 30, 24.5, 81.67),
        ("Push-Up", 30, 45, 150),
    ]


async def test_the_weekly_score_runs_from_monday_to_sunday(world):
    user = await world.user()
    for day, load, exertion in [
        ("01-01", 150, 6),
        ("01-07", 50, 7.5),
        ("01-08", 201, None),
        ("01-22", 600, 9),
        ("01-29", 601, 9),
        ("02-05", 400, 9),
    ]:
        numbers = {"trainingLoad": load, "perceivedExertion": exertion}
        await save(user, f"2024-{day}T23:30:00Z", SQUAT, **numbers)
    report = await user.call("load:get", to="2024-02-13")
    columns = ("weekStart", "load", "level", "change", "changePct", "perceivedExertion")
    assert [tuple(week[c] for c in columns) for week in [*report["weeks"], report["score"]]] == [
        ("2024-01-01", 200, "aspiring", 200, 100, 6.8),
        ("2024-01-08", 201, "active", 1, 0.5, None),
        ("2024-01-22", 600, "locked_in", 600, 100, 9),
        ("2024-01-29", 601, "maniacal", 1, 0.2, 9),
        ("2024-02-05", 400, "consistent", -201, -33.4, 9),
        ("2024-02-12", 0, "aspiring", -400, -100, None),
    ]
    one_day = await user.call("load:get", **{"from": "2024-01-10", "to": "2024-01-10"})
    assert one_day["weeks"] == [one_day["score"]] == report["weeks"][1:2]


async def test_volume_and_reports_leave_out_warm_ups_and_assistance(world):
    user = await world.user()
    left_out = ("Back Squat", 1, 300, {"kind": "warmup"}), ("Assisted Pull-Up", 10, 400)
    run = ("Running", None, None, {"distanceM": 3000, "calories": 200})
    details = {"finishedAt": "2024-01-28T11:00:00Z", "trainingLoad": 70, "perceivedExertion": 8}
    await save(user, "2024-01-28T10:00:00Z", SQUAT, *left_out, ("Bench Press", 8, 62.5), **details)
    await save(user, "2024-01-29T10:00:00Z", ("Back Squat", 3, 110))
    await save(user, "2024-02-01T10:00:00Z", run, category="cardio")

    volume = await user.call("volume:get", to="2024-02-29")
    weeks = [(week["weekStart"], week["volumeKg"]) for week in volume["weeks"]]
    assert weeks == [("2024-01-22", 1000), ("2024-01-29", 330)]
    assert volume["byMuscle"]["quads"] == {"volumeKg": 830, "setCount": 2}
    assert volume["weeks"][0]["byMuscle"]["chest"] == {"volumeKg": 500, "setCount": 1}
    assert volume["weeks"][1]["byCategory"]["cardio"] == {"volumeKg": 0, "setCount": 1}
    assert volume["byMuscle"]["lats"] == {"volumeKg": 0, "setCount": 1}

    squat = {"exerciseId": await user.exercise_id()}
    for metric, options, expected in [
        ("volume", {}, {"01-22": 1000, "01-29": 330}),
        ("volume", {"bucket": "month", "muscle": "chest"}, {"01-01": 500}),
        ("max_weight", {"bucket": "day"}, {"01-28": 100, "01-29": 110}),
        ("one_rep_max", {"bucket": "year", **squat}, {"01-01": 121}),
        ("sets", {}, {"01-22": 3, "01-29": 2}),
        ("reps", {"from": "2024-01-29"}, {"01-29": 3}),
        ("distance", {}, {"01-29": 3000}),
        ("calories", {}, {"01-29": 200}),
        ("workouts", {}, {"01-22": 1, "01-29": 2}),
        ("workouts", squat, {"01-22": 1, "01-29": 1}),
        ("duration", {}, {"01-22": 3600, "01-29": 0}),
        ("load", {}, {"01-22": 70}),
        ("exertion", {}, {"01-22": 8}),
    ]:
        points = (await user.call("report:get", metric=metric, to="2024-02-29", **options))[
            "points"
        ]
        assert {point["date"][5:]: point["value"] for point in points} == expected, metric
