from tests.handlers.exercises.test_names import exercises_of, hevy
from tests.handlers.imports.test_import import history, upload
from tests.handlers.training.helpers import ago, coach_of, log, save
from tests.support.world import new_id, refused


async def heaviest(user):
    records = (await user.call("record:list"))["records"]
    return {r["name"]: r["value"] for r in records if r["metric"] == "weight"}


def ids(entries):
    return [entry["exerciseId"] for entry in entries]


async def test_sets_records_plans_and_templates_follow_a_merge(world):
    user, partner, _ = await world.pair()
    old, new = (await user.call("exercise:create", name="Squats"))["id"], await user.exercise_id()
    both = [{"exerciseId": old, "sets": [3]}, {"exerciseId": new, "sets": [8, 8]}]
    saved = await user.call("plan:save", splits=[{"name": "Legs", "exercises": both}])
    template = await user.call("template:save", name="Legs", exercises=both)
    await save(user, ago(days=2), ("Squats", 3, 120), ("Back Squat", 8, 100))
    split_id = saved["plan"]["splits"][0]["id"]
    live = await user.call("workout:start", splitId=split_id, visibility="partners")
    one_set = await log(user, live, "Squats", reps=3, weightKg=110)
    await partner.call("room:join", room=live["room"])
    await save(partner, ago(days=1), ("Back Squat", 5, 60))
    assert await heaviest(user) == {"Squats": 120, "Back Squat": 100}
    await user.call("tracking:get")

    merge = {"fromId": old, "intoId": new}
    for _ in range(2):
        assert await user.call("exercise:merge", **merge, clientId="once") == merge | {"sets": 2}
    assert (await heaviest(user), await heaviest(partner)) == (
        {"Back Squat": 120},
        {"Back Squat": 60},
    )
    assert (await user.call("exercise:get", exerciseId=old))["deleted"]
    assert old not in str(await user.call("tracking:get"))

    [split] = (await user.call("plan:get"))["plan"]["splits"]
    assert [(e["exerciseId"], e["sets"]) for e in split["exercises"]] == [(new, [3]), (new, [8, 8])]
    template = await user.call("template:get", templateId=template["id"])
    assert ids(template["exercises"]) == [new, new]
    assert ids((await user.call("workout:get", workoutId=live["id"]))["planned"]) == [new, new]
    await user.hear("plan:changed", lambda news: news["plan"]["splits"] == [split])
    await user.hear("template:saved", lambda news: news["template"] == template)
    assert (await partner.hear("set:updated"))["set"] == one_set | {"exerciseId": new}
    for listener in (user, partner):
        assert (await listener.hear("exercise:merged")).items() >= merge.items()


async def test_later_imports_follow_merges_of_either_kind(world):
    user, names = await world.user(), ["Gym B press", "Chest Press (Machine)", "Helper pulls"]
    await upload(user, hevy(names))
    own, machine, pulls = ids((await history(user))[0]["sets"])
    bench, assisted = [await user.exercise_id(n) for n in ("Bench Press", "Assisted Pull-Up")]
    for old, new in [(own, machine), (machine, bench), (pulls, assisted)]:
        await user.call("exercise:merge", fromId=old, intoId=new)
    result = await upload(user, hevy(names, names))
    assert (result["newExercises"], result["volumeKg"]) == ([], 200)
    for workout in await history(user):
        assert (ids(workout["sets"]), workout["volumeKg"]) == ([bench, bench, assisted], 200)

    await user.call("exercise:merge", fromId=bench, intoId=machine)
    await upload(user, hevy([], [], [*names[:2], "Bench Press (Barbell)"]))
    latest = await exercises_of(user, (await history(user))[-1])
    assert {exercise["name"] for exercise in latest} == {"Machine Chest Press"}


async def test_a_coachs_merge_leaves_an_athletes_sets(world):
    athlete = await world.user()
    coach = await coach_of(world, athlete)
    old, new = (await coach.call("exercise:create", name="Drill"))["id"], await coach.exercise_id()
    drill = [{"exerciseId": old, "sets": [5]}]
    template = await coach.call("template:save", name="Drills", exercises=drill, scope="tenant")
    await athlete.call("workout:save", sets=[{"exerciseId": old, "reps": 5, "weightKg": 40}])

    assert (await coach.call("exercise:merge", fromId=old, intoId=new))["sets"] == 0
    assert ids((await athlete.call("template:get", templateId=template["id"]))["exercises"]) == [
        new
    ]
    assert await heaviest(athlete) == {"Drill": 40}
    assert (await athlete.call("exercise:merge", fromId=old, intoId=new))["sets"] == 1
    assert await heaviest(athlete) == {"Back Squat": 40}

    hidden = (await coach.call("exercise:create", name="Unshared"))["id"]
    for code, field, pair in [
        ("invalid", "intoId", (new, new)),
        ("not_found", "fromId", (new_id(), new)),
        ("not_found", "intoId", (new, hidden)),
    ]:
        with refused(code, field):
            await athlete.call("exercise:merge", fromId=pair[0], intoId=pair[1])
    with refused("invalid", "intoId"):
        await coach.call("exercise:merge", fromId=new, intoId=old)
