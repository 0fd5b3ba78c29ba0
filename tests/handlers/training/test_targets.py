import asyncio

from tests.handlers.training.helpers import ago, as_the_release_sees, planned, save
from tests.support.world import refused

LINEAR = {"kind": "linear", "stepKg": 2.5}
DOUBLE = {"kind": "double", "stepKg": 2.5}


async def bench_plank_bench(user):
    return [
        await planned(user, "Bench Press", 2, LINEAR, reps=3, weightKg=100),
        await planned(user, "Plank", 1, durationS=60),
        await planned(user, "Bench Press", 1, DOUBLE, reps=12, repsMax=15, weightKg=60),
    ]


async def keepers(user):
    """Saves exercises as a split and as a template. Each gives them back, and how to start it."""
    template = await user.call("template:save", name="A", exercises=[])

    async def in_plan(exercises):
        plan = (await user.call("plan:save", splits=[{"name": "A", "exercises": exercises}]))[
            "plan"
        ]
        return plan["splits"][0]["exercises"], {"splitId": plan["splits"][0]["id"]}

    async def in_template(exercises):
        of = {"templateId": template["id"]}
        return (await user.call("template:save", **of, name="A", exercises=exercises))[
            "exercises"
        ], of

    return in_plan, in_template


async def test_an_exercise_may_come_twice_and_each_place_progresses_by_itself(world):
    for which in (0, 1):
        user = await world.user()
        keep, draft = (await keepers(user))[which], await bench_plank_bench(user)
        stored, of = await keep(draft)
        assert [each["sets"] for each in stored] == [[3, 3], [0], [12]]
        assert (await keep(draft))[0] == stored
        heavy, plank = ("Bench Press", 3, 100), ("Plank", None, None, {"durationS": 60})
        await save(user, ago(days=4), heavy, heavy, plank, ("Bench Press", 12, 60), **of)
        entries = (await user.call("tracking:get"))["entries"]
        assert [each["plannedSets"] for each in entries] == [[3, 3, 12], [0]]
        goals = (await user.call("analytics:get"))["goals"]
        expected = [(18, 18, 100)] if "splitId" in of else []
        assert [(g["planned"], g["actual"], g["adherencePct"]) for g in goals] == expected

        # With a heavy set left out, the light one is not taken for it.
        await save(
            user, ago(days=2), ("Bench Press", 3, 102.5), plank, ("Bench Press", 13, 60), **of
        )
        first, hold, second = (await user.call("workout:start", **of))["planned"]
        assert [
            (each["reason"], each["suggested"][0]["reps"], each["suggested"][0]["weightKg"])
            for each in (first, second)
        ] == [
            ("repeat", 3, 102.5),
            ("more_reps", 14, 60),
        ]
        assert hold["suggested"] == [{"reps": None, "weightKg": None, "durationS": 60}]


async def test_an_app_of_the_release_keeps_what_it_cannot_see(world):
    user = await world.user()
    for keep in await keepers(user):
        stored, of = await keep(await bench_plank_bench(user))
        heavy, plank, light = as_the_release_sees(stored)
        assert (await keep([heavy, plank, light]))[0] == stored
        assert (await keep([light, plank, heavy]))[0] == stored[::-1]

        [alone], _ = await keep([light])
        assert alone == stored[2]
        [longer], _ = await keep([light | {"sets": [10, 10]}])
        assert longer["targets"] == [{"reps": 10, "repsMax": 13, "weightKg": 60}] * 2
        assert longer["progression"] == DOUBLE

        # An app may also pass on fields that it has never heard of.
        [whole] = (await user.call("workout:start", **of))["planned"]
        [shorter], _ = await keep([whole | {"sets": [10]}])
        assert shorter["targets"] == longer["targets"][:1]
        [changed], _ = await keep([whole | {"sets": [10], "targets": [{"reps": 4}] * 2}])
        assert changed["sets"] == [4, 4]
        [cleared], _ = await keep([light | {"targets": None, "progression": None}])
        assert (cleared["sets"], cleared["targets"], cleared["progression"]) == ([12], None, None)


async def test_targets_follow_an_exercise_to_another_split_but_not_back_into_the_plan(world):
    user = await world.user()

    async def keep(name, exercises):
        answer = await user.call("plan:save", splits=[{"name": name, "exercises": exercises}])
        return answer["plan"]["splits"][0]["exercises"]

    stored = await keep("A", await bench_plank_bench(user))
    moved = await keep("Renamed", as_the_release_sees(stored))
    assert [each["targets"] for each in moved] == [each["targets"] for each in stored]
    await keep("Renamed", [])
    back = await keep("Renamed", as_the_release_sees(stored))
    assert [(each["id"], each["targets"]) for each in back] == [
        (each["id"], None) for each in moved
    ]


async def test_sets_and_targets_complete_each_other_and_contradictions_are_named(world):
    user = await world.user()
    squat = {"exerciseId": await user.exercise_id()}

    async def keep(**fields):
        return await user.call("template:save", name="A", exercises=[squat | fields])

    [filled] = (await keep(sets=[5, 3], targets=[{"weightLb": 225}]))["exercises"]
    assert filled["targets"] == [
        {"reps": reps, "weightKg": 102.05828325, "weightLb": 225} for reps in (5, 3)
    ]
    for field, bad in [
        ("sets", {}),
        ("targets", {"targets": []}),
        ("targets", {"sets": [5], "targets": [{"reps": 6}]}),
        ("targets", {"sets": [5], "targets": [{}, {}]}),
        ("targets[0].repsMax", {"targets": [{"repsMax": 8}]}),
        ("targets[1].repsMax", {"targets": [{}, {"reps": 9, "repsMax": 8}]}),
        ("targets[0].percentOfMax", {"targets": [{"weightLb": 9, "percentOfMax": 80}]}),
        ("targets[0].percentOfMax", {"targets": [{"percentOfMax": 0.8}]}),
        ("targets[0].weightLb", {"targets": [{"weightLb": 100, "weightKg": 100}]}),
        ("progression.kind", {"sets": [5], "progression": DOUBLE}),
        ("progression.stepKg", {"sets": [5], "progression": {"kind": "linear"}}),
        ("progression.stepLb", {"sets": [5], "progression": LINEAR | {"stepLb": 10}}),
    ]:
        with refused("invalid", f"exercises[0].{field}"):
            await keep(**bad)


async def test_adherence_goes_by_each_workouts_own_targets(world):
    user = await world.user()
    keep, _ = await keepers(user)

    async def goals():
        fields = ("planned", "plannedThen", "actual", "adherencePct")
        return [tuple(g[f] for f in fields) for g in (await user.call("analytics:get"))["goals"]]

    _, of = await keep([await planned(user, "Back Squat", 3, reps=12)])
    await save(user, ago(days=3), *[("Back Squat", 12, 60)] * 3, ("Dip", 20, None), **of)
    ranged = await planned(user, "Dip", 2, reps=5, repsMax=8)
    await keep([await planned(user, "Back Squat", 3, reps=3), ranged])
    assert await goals() == [(9, 36, 36, 100), (10, None, 20, None)]
    await save(user, ago(days=1), *[("Back Squat", 2, 99)] * 3, *[("Dip", 7, None)] * 2, **of)
    assert await goals() == [(9, 22.5, 21, 93.33), (10, 14, 17, 100)]


async def test_plates_are_kept_in_their_unit(world):
    user = await world.user()
    usual, device = await asyncio.gather(user.call("plates:get"), world.device(user, 1))
    assert (usual["unit"], usual["bar"], usual["plates"][-1]["weight"]) == ("kg", 20, 1.25)
    pounds = await user.call("plates:set", unit="lb")
    assert (pounds["bar"], pounds["plates"][-1]["weight"]) == (45, 2.5)
    assert (await device.hear("plates:changed"))["unit"] == "lb"
    await user.call("plates:set", plates=[{"weight": 0.625, "pairs": 1}, {"weight": 45}])
    own = await user.call("plates:set", bar=33.1)
    plates = [{"weight": 45, "pairs": 10}, {"weight": 0.625, "pairs": 1}]
    assert own == {"unit": "lb", "bar": 33.1, "plates": plates}
    for bad in (5, 1.13, 0):
        with refused("invalid", "plates[1].weight"):
            await user.call("plates:set", plates=[{"weight": 5}, {"weight": bad}])
    assert (await user.request("GET", "/api/bootstrap/get"))["workout"]["plates"] == own
