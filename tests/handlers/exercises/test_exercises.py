from tests.handlers.exercises.test_catalogue import found
from tests.support.world import new_id, refused


async def test_search_forgives_typos_and_knows_short_names(world):
    user = await world.user()
    best = {
        "RDL": "Romanian Deadlift",
        "db rdl": "Dumbbell Romanian Deadlift",
        "ohp": "Overhead Press",
        "squat": "Back Squat",
        "sqaut": "Back Squat",
        "bench": "Bench Press",
        "benchpress": "Bench Press",
        "bnech pres": "Bench Press",
        "dead lift": "Deadlift",
        "dedlift": "Deadlift",
        "romainian deadlfit": "Romanian Deadlift",
        "pullups": "Pull-Up",
        "lat pull down": "Lat Pulldown",
        "lat puldown": "Lat Pulldown",
        "dumbell curl": "Dumbbell Curl",
        "bulg": "Bulgarian Split Squat",
        "farmers walk": "Farmer's Carry",
        "Bench Press (Barbell)": "Bench Press",
    }
    assert {query: (await found(user, query))[0] for query in best} == best
    assert "Seated Calf Raise" in await found(user, "calves")
    assert await found(user, "xylophone") == await found(user, "%") == []


async def test_a_personal_exercise_is_private_until_a_set_of_it_is_shared(world):
    a, b, _ = await world.pair()
    own = await a.call("exercise:create", name="Tyre Flip", muscles=["glutes"], aliases=["TF"])
    assert (await a.hear("exercise:saved"))["exercise"] == own
    assert await found(a, "tire flip") == await found(a, "tf") == ["Tyre Flip"]
    with refused("conflict", "name"):
        await a.call("exercise:create", name=" tyre  FLIP")
    assert await a.call("exercise:create", name="Other", exerciseId=own["id"]) == own
    with refused("conflict", "exerciseId"):
        await b.call("exercise:create", name="Other", exerciseId=own["id"])

    workout = await a.call("workout:start")
    await a.call("workout:log", workoutId=workout["id"], exerciseId=own["id"], reps=5, weightKg=90)
    with refused("not_found"):
        await b.call("exercise:get", exerciseId=own["id"])
    await a.call("workout:update", workoutId=workout["id"], visibility="partners")
    assert await b.call("exercise:get", exerciseId=own["id"]) == own
    assert (await b.call("workout:get", workoutId=workout["id"]))["volumeKg"] == 450
    assert await found(b, "tyre flip") == []
    for exercise_id in (own["id"], await b.exercise_id()):
        with refused("forbidden"):
            await b.call("exercise:update", exerciseId=exercise_id, name="Mine")


async def test_deleting_a_personal_exercise_keeps_its_sets(world):
    user = await world.user()
    exercise_id = new_id()
    await user.call("exercise:create", exerciseId=exercise_id, name="Log Lift")
    workout = await user.call("workout:start")
    await user.call("workout:log", workoutId=workout["id"], exerciseId=exercise_id, reps=3)
    changed = await user.call("exercise:update", exerciseId=exercise_id, name="Log Press")
    assert (await user.call("exercise:list", personal=True))["exercises"] == [changed]

    await user.call("exercise:delete", exerciseId=exercise_id)
    assert (await user.call("exercise:list", personal=True))["exercises"] == []
    assert await user.call("exercise:get", exerciseId=exercise_id) == {**changed, "deleted": True}
    assert len((await user.call("workout:get", workoutId=workout["id"]))["sets"]) == 1


async def test_an_exercise_keeps_its_description_instructions_and_links(world):
    user = await world.user()
    guide = {
        "description": "A hinge.",
        "instructions": "Brace.\nLift.",
        "videoUrl": "https://example.com/watch?v=1",
        "thumbnailUrl": "https://example.com/1.jpg",
    }
    made = await user.call("exercise:create", name="Stone Lift", **guide)
    of = {"exerciseId": made["id"]}
    assert await user.call("exercise:get", **of) == {**made, **guide}
    await user.call("exercise:update", **of, videoUrl=None, description="A lift.")
    changed = {**made, "videoUrl": None, "description": "A lift."}
    assert await user.call("exercise:get", **of) == changed
    for url in ("javascript:alert(1)", "https://me:secret@example.com/", "https://example.com\n"):
        with refused("invalid", "videoUrl"):
            await user.call("exercise:update", **of, videoUrl=url)
