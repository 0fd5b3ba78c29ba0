import random

from tests.handlers.training.helpers import ago, log, save


async def records(user):
    listed = (await user.call("record:list"))["records"]
    return {(r["name"], r["metric"]): r["value"] for r in listed}


async def test_a_record_is_announced_when_it_is_beaten_and_only_then(world):
    user = await world.user()
    workout = await user.call("workout:start")
    await log(user, workout, reps=5, weightKg=100)
    await log(user, workout, reps=5, weightKg=100)
    await log(user, workout, reps=1, weightKg=200, kind="warmup")
    await log(user, workout, reps=0, weightKg=200, kind="failure")
    await log(user, workout, reps=8, weightKg=99)
    await log(user, workout, reps=6, weightKg=100)
    await world.settle(user)
    assert [event["records"] for event in user.heard("record:new")] == [
        [
            {"metric": "one_rep_max", "value": 116.7, "previous": None},
            {"metric": "weight", "value": 100, "previous": None},
        ],
        [{"metric": "one_rep_max", "value": 122.9, "previous": 116.7}],
        [{"metric": "weight", "value": 100, "previous": 100}],
    ]
    await log(user, workout, "Pull-Up", reps=14)
    await log(user, workout, "Plank", durationS=90)
    await log(user, workout, "Running", distanceM=5000, durationS=1500)
    assert await records(user) == {
        ("Back Squat", "one_rep_max"): 122.9,
        ("Back Squat", "weight"): 100,
        ("Pull-Up", "reps"): 14,
        ("Plank", "duration"): 90,
        ("Running", "distance"): 5000,
    }


async def test_more_reps_never_estimate_less(world):
    user = await world.user()
    workout = await user.call("workout:start")
    of = {"workoutId": workout["id"], "setId": (await log(user, workout, weightKg=80))["id"]}
    # 80, then 80 * (1 + 0.0333 * reps), but from 7 to 10 2880 / (37 - reps), and 6 in between.
    rising = [80, 85.3, 88, 90.7, 93.3, 94.7, 96, 99.3, 102.9, 106.7, 109.3, 112]
    for reps, expected in enumerate([None, *rising, None]):
        await user.call("set:update", **of, reps=reps)
        found = [each["estimateKg"] for each in (await user.call("analytics:get"))["oneRepMax"]]
        assert found == ([expected] if expected else [])


async def test_fewer_reps_are_no_record(world):
    user = await world.user()
    workout = await user.call("workout:start")
    for reps in (6, 5, 10, 11, 10):
        await log(user, workout, reps=reps, weightKg=100)
    await world.settle(user)
    estimates = [(e["set"]["reps"], e["records"][0]["value"]) for e in user.heard("record:new")]
    assert estimates == [(6, 118.3), (10, 133.3), (11, 136.6)]


async def test_the_least_assistance_holds_the_record(world):
    user = await world.user()
    workout = await user.call("workout:start")
    tries = [(8, 35), (8, 40), (0, 5), (8, None), (5, 15), (6, 15), (1, 0)]
    sets = [await log(user, workout, "Assisted Dip", reps=reps, weightKg=kg) for reps, kg in tries]
    await log(user, workout, "Assisted Dip", reps=9, weightKg=0, kind="warmup")
    await world.settle(user)
    assert [event["records"] for event in user.heard("record:new")] == [
        [{"metric": "weight", "value": value, "previous": previous, "assisted": True}]
        for value, previous in [(35, None), (15, 35), (15, 15), (0, 15)]
    ]
    await user.call("set:delete", workoutId=workout["id"], setId=sets[-1]["id"])
    [held] = (await user.call("record:list"))["records"]
    assert (held["value"], held["assisted"], held["set"]) == (15, True, sets[-2])
    # Assistance was not lifted, so it is nobody's heaviest set.
    analysis = (await user.call("tracking:get"))["analysis"]
    assert (analysis["records"], analysis["heaviest"]) == ([], None)


async def test_records_match_a_recount_after_every_kind_of_change(world):
    user, chance = await world.user(), random.Random(5)
    workouts = {}

    def numbers():
        kind = chance.choice(["normal", "normal", "drop", "warmup"])
        return {"reps": chance.randint(1, 2), "weightKg": chance.choice([90, 100]), "kind": kind}

    for step in range(70):
        act = chance.choice(["save", "log", "log", "edit", "delete", "delete", "move", "drop"])
        day = ago(days=chance.randint(1, 900), seconds=step)
        workout = workouts and chance.choice(list(workouts.values()))
        of = workout and {"workoutId": workout["id"]}
        if act == "save" or not workout:
            workout = await save(user, day, ("Back Squat", 1, 1, numbers()))
        elif act == "move":
            await user.call("workout:update", **of, startedAt=day, finishedAt=day)
        elif act == "drop":
            await user.call("workout:delete", **of)
        elif act == "log" or not workout["sets"]:
            await log(user, workout, **numbers())
        elif act == "edit":
            await user.call("set:update", **of, setId=workout["sets"][0]["id"], **numbers())
        else:
            await user.call("set:delete", **of, setId=workout["sets"][-1]["id"])
        if act != "drop" or not workouts.pop(workout["id"], None):
            workouts[workout["id"]] = await user.call("workout:get", workoutId=workout["id"])

        ranked = [
            (s["weightKg"], s["reps"], w["startedAt"], -s["number"], s["id"])
            for w in workouts.values()
            for s in w["sets"]
            if s["kind"] != "warmup"
        ]
        listed = (await user.call("record:list"))["records"]
        held = [record["set"]["id"] for record in listed if record["metric"] == "weight"]
        assert held == ([max(ranked)[-1]] if ranked else []), (step, act)
