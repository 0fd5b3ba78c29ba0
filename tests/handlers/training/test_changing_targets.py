import pytest

from tests.handlers.training.helpers import ago, log, planned
from tests.support.studios import studio
from tests.support.world import new_word, refused

LINEAR = {"kind": "linear", "stepKg": 2.5}


@pytest.fixture
async def people(world):
    """A coach, their athlete, and another member."""
    _, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    return coach, athlete, admin


async def start(athlete, *exercises, **details):
    template = await athlete.call("template:save", name="Day", exercises=exercises)
    return await athlete.call("workout:start", templateId=template["id"], **details)


async def set_target(user, workout, *targets, exercise="Back Squat", **more):
    more.setdefault("exerciseId", await user.exercise_id(exercise))
    return await user.call("workout:setTarget", workoutId=workout["id"], targets=targets, **more)


def weights(exercise):
    return [each["weightKg"] for each in exercise["suggested"]]


async def test_a_coach_changes_what_comes_next_and_watchers_learn_no_suggestion(world, people):
    coach, athlete, watcher = people
    await athlete.call("plates:set", plates=[{"weight": w, "pairs": 4} for w in (20, 10, 5)])
    squat = await planned(athlete, "Back Squat", 3, reps=5, weightKg=100)
    workout = await start(athlete, squat, visibility="tenant")
    await log(athlete, workout, reps=10, weightKg=40, kind="warmup")
    await log(athlete, workout, reps=5, weightKg=100)
    before = (await watcher.call("room:join", room=workout["room"]))["state"]
    await coach.call("room:join", room=f"board:{coach.id}")

    change = await set_target(coach, workout, {"reps": 3, "weightKg": 87})
    assert (change["exercise"]["sets"], weights(change["exercise"])) == ([5, 3], [100, 90])
    assert (change["changedBy"], change["targets"]) == (coach.id, [{"reps": 3, "weightKg": 87}])
    for user in (athlete, coach):
        assert change.items() <= (await user.hear("workout:targetChanged")).items()
        now = await user.call("workout:get", workoutId=workout["id"])
        assert (now["planned"], now["sets"]) == ([change["exercise"]], before["sets"])

    news = await watcher.hear("workout:replanned")
    [seen] = (await watcher.call("workout:get", workoutId=workout["id"]))["planned"]
    assert seen == before["planned"][news["position"]] | news["exercise"]
    assert seen["suggested"] == [] and "suggested" not in news["exercise"]
    await world.settle(watcher)
    assert watcher.heard("workout:targetChanged") == []


async def test_targets_for_an_unplanned_exercise_go_by_the_athletes_own_lifts(people):
    coach, athlete, _ = people
    earlier = await athlete.call("workout:start", startedAt=ago(days=2))
    await log(athlete, earlier, "Bench Press", reps=1, weightKg=100)
    workout = await athlete.call("workout:start")
    bench = await set_target(
        coach, workout, {"reps": 3, "percentOfMax": 81}, exercise="Bench Press"
    )
    assert (bench["position"], weights(bench["exercise"])) == (0, [80])

    await log(athlete, workout, reps=5, weightLb=225)
    squat = (await set_target(athlete, workout, {"reps": 5}, {"reps": 10}))["exercise"]
    assert squat["sets"] == [0, 5, 10]
    assert [each.get("weightLb") for each in squat["suggested"]] == [None, 225, 195]
    stored = await athlete.call("workout:get", workoutId=workout["id"])
    assert stored["planned"] == [bench["exercise"], squat]


async def test_of_an_exercise_that_comes_twice_the_one_under_way_changes(people):
    coach, athlete, _ = people
    heavy, light = [await planned(athlete, "Back Squat", 1, reps=reps) for reps in (3, 10)]
    workout = await start(athlete, heavy, light)
    assert (await set_target(coach, workout, {"reps": 2}))["position"] == 0
    await log(athlete, workout, reps=2, weightKg=100)
    second = await set_target(coach, workout, {"reps": 12})
    assert (second["position"], second["exercise"]["sets"]) == (1, [12])
    assert (await set_target(coach, workout, {"reps": 1}, position=0))["exercise"]["sets"] == [2, 1]


async def test_the_next_workout_goes_by_the_targets_that_this_one_started_with(people):
    coach, athlete, _ = people
    squat = await planned(athlete, "Back Squat", 2, LINEAR, reps=5, weightKg=100)
    template = await athlete.call("template:save", name="Day", exercises=[squat])
    # What is suggested and why, the reps of a first set, and what the coach then asks for.
    days = [
        ("target", 100, 5, [(5, 100)]),
        ("increase", 102.5, None, [(8, 60), (8, 60)]),  # An easy day is no new baseline,
        ("increase", 102.5, 5, [(3, 95)]),  # and no miss.
        ("increase", 102.5, None, [(5, 102.5)]),  # Half the work earns no step.
        ("increase", 102.5, None, [(5, 110), (5, 110)]),  # More than was planned counts,
        ("increase", 112.5, 3, [(5, 90)]),  # and so does a miss before the change.
        ("repeat", 112.5, None, [(5, 90)]),
    ]
    for day, (reason, kg, first, coming) in enumerate(days):
        at = ago(days=len(days) - day)
        workout = await athlete.call("workout:start", templateId=template["id"], startedAt=at)
        [exercise] = workout["planned"]
        assert (day, exercise["reason"], weights(exercise)) == (day, reason, [kg, kg])
        if first:
            await log(athlete, workout, reps=first, weightKg=kg)
        targets = [{"reps": reps, "weightKg": weight} for reps, weight in coming]
        await set_target(coach, workout, *targets)
        for target in targets:
            await log(athlete, workout, **target)


async def test_who_may_change_which_targets(people):
    coach, athlete, other = people
    workout = await athlete.call("workout:start", visibility="tenant")
    five = {"reps": 5}
    with refused("forbidden", "workoutId"):
        await set_target(other, workout, five)
    with refused("invalid", "targets[0].repsMax"):
        await set_target(coach, workout, {"reps": 5, "repsMax": 3})
    with refused("invalid", "position"):
        await set_target(coach, workout, five, position=3)
    await log(athlete, workout, reps=5)
    with refused("too_large", "targets"):
        await set_target(coach, workout, *[five] * 100)

    own = (await coach.call("exercise:create", name=new_word(), muscles=["chest"]))["id"]
    with refused("not_found", "exerciseId"):
        await set_target(athlete, workout, five, exerciseId=own)
    with refused("invalid", "exerciseId"):
        await set_target(coach, workout, five, exerciseId=own)
    assert (await athlete.call("workout:get", workoutId=workout["id"]))["planned"] == []
    listed = [{"exerciseId": own, "sets": [5]}]
    await coach.call("template:save", name="Ours", scope="tenant", exercises=listed)
    await set_target(coach, workout, five, exerciseId=own)
    await athlete.call("workout:log", workoutId=workout["id"], exerciseId=own, reps=5)

    await athlete.call("workout:finish", workoutId=workout["id"])
    with refused("conflict", "workoutId"):
        await set_target(coach, workout, five)
    await athlete.call("user:block", userId=coach.id)
    with refused("not_found", "workoutId"):
        await set_target(coach, await athlete.call("workout:start"), five)
