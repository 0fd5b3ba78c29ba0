import asyncio
from datetime import date, timedelta

from tests.handlers.training.helpers import ago, coach_of, log, planned, save
from tests.support.world import new_id, refused

LINEAR = {"kind": "linear", "stepKg": 2.5}

# Mondays and Thursdays for twelve weeks, of which the seventh and eighth are a holiday. For the
# squat (3 x 5, linear by 2.5 kg) and the bench (2 x 8 to 10, double by 2.5 kg): what is suggested
# and why, and the reps that the lifter then makes. The press is 75% of a maximum of 60 kg.
TWELVE_WEEKS = """
     1 1   100   target       5,5,5    60   8,8    target       8,8     45
     1 4   102.5 increase     5,5,5    60   9,9    more_reps    9,9     45
     2 1   105   increase     5,5,4    60   10,10  more_reps    10,9    45
     2 4   105   repeat       5,5,5    60   10,10  more_reps    10,10   45
     3 1   107.5 increase     5,4,4    62.5 8,8    increase     9,8     45
     3 4   107.5 repeat       5,5      62.5 10,9   more_reps    10,10   45
     4 1   107.5 repeat       5,5,3    65   8,8    increase     8,7     45
     4 4   97.5  back_off     5,5,4    65   8,8    repeat       7,7     45
     5 1   97.5  repeat       5,5,5    65   8,8    repeat       8,6     45
     5 4   100   increase     5,5,8    57.5 8,8    back_off     12,10   45
     6 1   102.5 increase     5,5,5    60   8,8    increase     9,9     45
     6 4   105   increase     5,5,5    60   10,10  more_reps    10,9    45
     9 1   95    after_break  5,5,5    55   8,8    after_break  10,10   40
     9 4   97.5  increase     5,5,5    57.5 8,8    increase     10,10   45
    10 1   100   increase     5,5,5    60   8,8    increase     10,9    45
    10 4   102.5 increase     5,5,5    60   10,10  more_reps    10,10   45
    11 1   105   increase     5,5,5    62.5 8,8    increase     9,7     45
    11 4   107.5 increase     5,5,4    62.5 9,8    repeat       9,9     45
    12 1   107.5 repeat       5,5,5    62.5 10,10  more_reps    10,10   45
    12 4   110   increase     5,5,5    65   8,8    increase     8,8     45
"""


def numbers(text):
    return [int(each) for each in text.split(",")]


def advice(exercise, unit="weightKg"):
    return exercise["reason"], [(each["reps"], each[unit]) for each in exercise["suggested"]]


async def test_a_lifter_follows_a_program_through_misses_and_a_holiday(world):
    user, monday = await world.user(), date(2024, 1, 1)
    await save(user, "2023-12-28T17:00:00Z", ("Overhead Press", 1, 60))
    double = {"kind": "double", "stepKg": 2.5}
    exercises = [
        await planned(user, "Back Squat", 3, LINEAR, reps=5, weightKg=100),
        await planned(user, "Bench Press", 2, double, reps=8, repsMax=10, weightKg=60),
        await planned(user, "Overhead Press", 1, reps=5, percentOfMax=75),
    ]
    templates = {
        day: (await user.call("template:save", name=name, exercises=exercises))["id"]
        for day, name in [(1, "Monday"), (4, "Thursday")]
    }
    days = [{"week": w, "day": d, "templateId": templates[d]} for w in range(1, 13) for d in (1, 4)]
    program = await user.call("program:save", name="Twelve weeks", days=days)
    assigned = await user.call("program:assign", programId=program["id"], startDate=str(monday))

    done = {}
    for row in TWELVE_WEEKS.strip().splitlines():
        week, day, squat_kg, squat_why, squats, bench_kg, asked, bench_why, benches, press_kg = (
            row.split()
        )
        week, day = int(week), int(day)
        on = monday + timedelta(weeks=week - 1, days=day - 1)
        start = {"templateId": templates[day], "startedAt": f"{on}T17:00:00Z"}
        workout = await user.call("workout:start", **start)
        assert list(map(advice, workout["planned"])) == [
            (squat_why, [(5, float(squat_kg))] * 3),
            (bench_why, [(reps, float(bench_kg)) for reps in numbers(asked)]),
            ("after_break" if (week, day) == (9, 1) else "percent_of_max", [(5, float(press_kg))]),
        ], row
        assert workout["programDay"] == {"assignmentId": assigned["id"], "week": week, "day": day}
        of = {"workoutId": workout["id"]}
        for exercise, made in zip(workout["planned"], (squats, benches, "5"), strict=True):
            lift = of | {"exerciseId": exercise["exerciseId"]}
            await user.call("workout:log", **lift, kind="warmup", reps=10, weightKg=20)
            for reps, suggested in zip(numbers(made), exercise["suggested"], strict=False):
                await user.call("workout:log", **lift, reps=reps, weightKg=suggested["weightKg"])
        await user.call("workout:finish", **of, finishedAt=f"{on}T18:00:00Z")
        done[week, day] = workout["id"]

    [assignment] = (await user.call("program:listAssignments"))["assignments"]
    assert [each["workoutId"] for each in assignment["days"]] == [
        done.get((each["week"], each["day"])) for each in days
    ]


class Lifter:
    """Trains one exercise from a template of its own, every other day unless told otherwise."""

    def __init__(self, user, name):
        self.user, self.name, self.days_ago = user, name, 600

    async def plans(self, count, progression=None, **target):
        exercises = [await planned(self.user, self.name, count, progression, **target)]
        template = await self.user.call("template:save", name=self.name, exercises=exercises)
        self.of = {"templateId": template["id"]}
        return self

    async def lifts(self, *sets, rest=2, **details):
        """Each set is (reps, kg), and optionally its other fields."""
        named = [(self.name, *each) for each in sets]
        await save(self.user, ago(days=self.days_ago), *named, **(details or self.of))
        self.days_ago -= rest

    async def is_told(self, unit="weightKg"):
        workout = await self.user.call(
            "workout:start", **self.of, startedAt=ago(days=self.days_ago)
        )
        await self.user.call("workout:discard", workoutId=workout["id"])
        [self.exercise] = workout["planned"]
        return advice(self.exercise, unit)


async def test_what_counts_as_meeting_the_targets(world):
    user = await world.user()
    squat = await Lifter(user, "Back Squat").plans(2, LINEAR, reps=5, weightKg=100, rpe=8)
    for sets, reason, kg in [
        ([(5, 60), (5, 100), (2, 110, {"kind": "warmup"}), (5, 100), (9, 70)], "increase", 102.5),
        ([(5, 102.5), (5, 100)], "repeat", 102.5),
        ([(5, 102.5), (5, 102.5, {"kind": "drop"})], "repeat", 102.5),
        ([(5, 102.5), (5, 102.5, {"rpe": 9.5})], "repeat", 102.5),
        ([(5, 102.5), (5, 102.5, {"rir": 0})], "repeat", 102.5),
        ([(4, 107.5), (3, 107.5)], "repeat", 102.5),
        ([(5, 105), (5, 105, {"rpe": 8.5})], "increase", 107.5),
        ([(5, 140), (4, 140)], "repeat", 140),
        ([(5, 80), (5, 80)], "last_time", 80),
    ]:
        await squat.lifts(*sets)
        assert await squat.is_told() == (reason, [(5, kg)] * 2), sets


async def test_a_light_day_has_its_own_line_and_another_set_does_not_end_one(world):
    squat = await Lifter(await world.user(), "Back Squat").plans(1, LINEAR, reps=5, weightKg=100)
    await squat.lifts((5, 100))
    await squat.plans(1, LINEAR, reps=5, weightKg=70)
    for kg in (70, 72.5, 75, 77.5, 80):
        assert (await squat.is_told())[1] == [(5, kg)]
        await squat.lifts((5, kg))
    await squat.plans(2, LINEAR, reps=5, weightKg=100)
    assert await squat.is_told() == ("increase", [(5, 102.5)] * 2)


async def test_without_a_weight_in_the_plan_history_gives_one(world):
    bench = await Lifter(await world.user(), "Bench Press").plans(1, reps=5, percentOfMax=80)
    assert await bench.is_told() == ("no_history", [(5, None)])
    await bench.lifts((5, 100), name="Unplanned")
    assert await bench.is_told() == ("percent_of_max", [(5, 92.5)])  # 80% of 116.7.
    assert bench.exercise["suggested"][0]["plates"] == [
        {"weight": weight, "pairs": 1} for weight in (25, 10, 1.25)
    ]
    for reps, kg in [(3, 100), (5, 100), (12, 82.5)]:  # 100 x 35 / 42 = 83.3
        await bench.plans(1, LINEAR, reps=reps)
        assert await bench.is_told() == ("last_time", [(reps, kg)])


async def test_a_percentage_goes_by_a_maximum_that_is_earlier_and_fades_with_the_years(world):
    user = await world.user()
    squat = await Lifter(user, "Back Squat").plans(1, reps=5, percentOfMax=50)
    await save(user, ago(days=3000), ("Back Squat", 1, 200))
    assert await squat.is_told() == ("after_break", [(5, 60)])  # Not 40% off twice.

    # Light work does not pull the maximum down, and a recent set that estimates more replaces it.
    for days_ago, single, kg in [(2700, 60, 100), (2600, 60, 90), (600, 60, 60), (500, 150, 75)]:
        squat.days_ago = days_ago
        for _ in range(4):
            await squat.lifts((1, single), (1, 190, {"kind": "warmup"}), name="Unplanned")
        assert await squat.is_told() == ("percent_of_max", [(5, kg)])

    await save(user, ago(days=1), ("Back Squat", 1, 300))
    assert await squat.is_told() == ("percent_of_max", [(5, 75)])


async def test_longer_breaks_ease_more_and_a_fixed_weight_comes_back_in_steps(world):
    user = await world.user()
    squat = await Lifter(user, "Back Squat").plans(1, LINEAR, reps=5, weightKg=100)
    await squat.lifts((5, 100), rest=0)
    for days, kg in [(14, 102.5), (15, 90), (29, 80), (57, 70), (181, 60)]:
        squat.days_ago = 600 - days
        assert (await squat.is_told())[1] == [(5, kg)]
    await squat.plans(1, LINEAR, reps=5, weightKg=50)
    assert await squat.is_told() == ("target", [(5, 50)])

    row = await Lifter(user, "Barbell Row").plans(1, reps=5, weightKg=100)
    await row.lifts((5, 100), rest=60)
    for kg in (70, 80, 90, 100):
        assert await row.is_told() == ("target" if kg == 100 else "after_break", [(5, kg)])
        await row.lifts((5, kg))

    deadlift = await Lifter(user, "Deadlift").plans(1, LINEAR, reps=5, weightKg=100)
    for kg in (100, 90):
        await deadlift.lifts((5, kg), rest=21)
    assert await deadlift.is_told() == ("increase", [(5, 92.5)])


async def test_a_break_reaches_every_line_of_an_exercise_and_reps_where_there_is_no_weight(world):
    user = await world.user()
    squat = await Lifter(user, "Back Squat").plans(1, LINEAR, reps=5, weightKg=100)
    await squat.lifts((5, 100), rest=20)
    await squat.lifts((10, 50), name="Light")
    assert await squat.is_told() == ("after_break", [(5, 90)])

    only_reps = {"kind": "double", "stepKg": 0}
    push_up = await Lifter(user, "Push-Up").plans(1, only_reps, reps=5, repsMax=20)
    await push_up.lifts((20, None))
    assert await push_up.is_told() == ("at_limit", [(20, None)])
    push_up.days_ago -= 30
    assert await push_up.is_told() == ("after_break", [(16, None)])


async def test_weights_are_ones_that_the_lifter_can_load(world):
    user = await world.user()
    press = await Lifter(user, "Overhead Press").plans(
        1, {"kind": "linear", "stepKg": 1}, reps=5, weightKg=41
    )
    assert await press.is_told() == ("target", [(5, 40)])
    await press.lifts((5, 40))
    assert await press.is_told() == ("increase", [(5, 42.5)])
    await user.call("plates:set", plates=[{"weight": 10}, {"weight": 0.5}])
    assert await press.is_told() == ("increase", [(5, 41)])
    await user.call("plates:set", plates=[{"weight": 10, "pairs": 1}])
    assert await press.is_told() == ("at_limit", [(5, 40)])

    await user.call("plates:set", unit="lb")
    squat = await Lifter(user, "Back Squat").plans(1, LINEAR, reps=5, weightKg=100)
    for pounds in (220, 225, 230):
        assert (await squat.is_told("weightLb"))[1] == [(5, pounds)]
        [suggested] = squat.exercise["suggested"]
        await squat.lifts((5, round(suggested["weightKg"], 1)))
    assert suggested["plates"] == [{"weight": 45, "pairs": 2}, {"weight": 2.5, "pairs": 1}]


async def test_other_equipment_goes_by_its_step_and_assistance_comes_down(world):
    user = await world.user()
    for name, step, start, then, eased in [
        ("Dumbbell Curl", 2, 13, 15, 13),
        ("Barbell Curl", 2.5, 12.5, 15, 12.5),
        ("Pull-Up", 1.25, None, 1.25, None),
        ("Assisted Pull-Up", 5, 35, 30, 35),
    ]:
        progression = {"kind": "linear", "stepKg": step}
        lifter = await Lifter(user, name).plans(1, progression, reps=8, weightKg=start)
        assert await lifter.is_told() == ("target", [(8, start)])
        await lifter.lifts((8, start))
        assert await lifter.is_told() == ("increase", [(8, then)])
        for _ in range(3):
            await lifter.lifts((6, then))
        assert await lifter.is_told() == ("back_off", [(8, eased)])

    # Without plates of their own, whoever types pounds gets pounds.
    row = await Lifter(user, "Dumbbell Row").plans(1, {"kind": "linear", "stepKg": 2}, reps=8)
    await row.lifts((8, None, {"weightLb": 50}))
    assert await row.is_told("weightLb") == ("increase", [(8, 55)])


async def test_a_workout_keeps_its_targets_and_suggestions_and_watchers_see_only_targets(world):
    user, partner, _ = await world.pair()
    coach = await coach_of(world, user)
    squat = await planned(user, "Back Squat", 1, LINEAR, reps=5, weightKg=100)
    of = {"templateId": (await user.call("template:save", name="A", exercises=[squat]))["id"]}
    last = await save(user, ago(days=2), ("Back Squat", 5, 100), **of)
    preview = await user.call("workout:preview", **of)
    start = {"workoutId": new_id(), "visibility": "partners", **of}
    workout = await user.call("workout:start", **start)
    assert advice(workout["planned"][0]) == ("increase", [(5, 102.5)])
    assert preview["planned"] == workout["planned"]

    await log(user, workout, reps=5, weightKg=140)
    await user.call("workout:delete", workoutId=last["id"])
    await user.call("plates:set", unit="lb")
    await user.call("template:save", **of, name="A", exercises=[squat | {"targets": [{}]}])
    again = await user.call("workout:start", **start)
    own, coached, watched = await asyncio.gather(
        *(each.call("workout:get", workoutId=workout["id"]) for each in (user, coach, partner))
    )
    assert again["planned"] == own["planned"] == coached["planned"] == workout["planned"]
    assert watched["planned"] == [workout["planned"][0] | {"suggested": [], "reason": None}]
    assert "increase" not in str(await partner.call("room:join", room=workout["room"]))
    with refused("not_found", "templateId"):
        await partner.call("workout:preview", **of)


async def test_last_time_is_found_however_often_and_long_ago(world):
    user = await world.user()
    often = await save(user, ago(days=300), *[("Back Squat", 5, 100)] * 70)
    rarely = await save(user, ago(days=301), ("Deadlift", 5, 100))
    ids = [await user.exercise_id(name) for name in ("Back Squat", "Deadlift", "Dip")]
    for count in (2, 60):
        for _ in range(count):
            await user.call("workout:start")
        previous = (await user.call("workout:previous", exerciseIds=ids))["previous"]
        assert [each["workoutId"] for each in previous] == [often["id"], rarely["id"]]


async def test_a_progression_goes_on_after_its_exercise_is_merged(world):
    user = await world.user()
    own = await user.call("exercise:create", name="Garage Squat", equipment="barbell")
    squat = await planned(user, "Back Squat", 1, reps=10, weightKg=50)
    heavy = await planned(user, "Garage Squat", 1, LINEAR, reps=5, weightKg=100)
    plan = await user.call("plan:save", splits=[{"name": "A", "exercises": [heavy, squat]}])
    of = {"splitId": plan["plan"]["splits"][0]["id"]}
    await save(user, ago(days=2), ("Garage Squat", 5, 100), ("Back Squat", 10, 50), **of)
    await user.call("exercise:merge", fromId=own["id"], intoId=squat["exerciseId"])
    assert list(map(advice, (await user.call("workout:start", **of))["planned"])) == [
        ("increase", [(5, 102.5)]),
        ("target", [(10, 50)]),
    ]
