import pytest

from tests.handlers.training.helpers import ago, log, save
from tests.support.chat import new_tenant
from tests.support.world import new_id, refused

SQUAT = ("Back Squat", 5, 100)


@pytest.fixture
async def pair(world):
    tenant, admin = await new_tenant(world)
    a, b, _ = await world.pair(tenant=tenant)
    await admin.call("words:set", words=["darn"])
    return a, b


async def watched(a, b):
    workout = await a.call("workout:start", visibility="partners")
    for user in (a, b):
        await user.call("room:join", room=workout["room"])
    return workout, {"workoutId": workout["id"]}


async def test_refused_words_keep_a_queued_workout_private(world, pair):
    a, b = pair
    with refused("invalid", "name"):
        await a.call("workout:start", name="Darn legs", visibility="partners")
    queued = await a.call("workout:start", workoutId=new_id(), name="Darn", visibility="partners")
    saved = await save(a, ago(hours=1), SQUAT, notes="darn", visibility="tenant")
    assert (queued["visibility"], saved["visibility"]) == ("private", "private")
    with refused("invalid", "notes"):
        await a.call("workout:update", workoutId=saved["id"], visibility="partners")

    shared = await a.call("workout:start", name="Legs", visibility="partners")
    await b.call("room:join", room=shared["room"])
    with refused("invalid", "name"):
        await a.call("workout:update", workoutId=shared["id"], name="darn")
    finished = await a.call("workout:finish", workoutId=shared["id"], notes="darn")
    assert (finished["visibility"], finished["notes"]) == ("private", "darn")
    await b.hear("room:closed")
    await world.settle(b)
    assert "darn" not in str(b.socket.events).lower()


async def test_a_set_with_refused_text_reaches_no_watcher(world, pair):
    a, b = pair
    rude = await a.call("exercise:create", name="Curl", aliases=["Darn Curl"])
    fine = await a.call("exercise:create", name="Stair Drill")
    workout, of = await watched(a, b)
    first = await a.call("workout:log", **of, exerciseId=fine["id"], notes="Slow")
    for field, text in [("notes", "darn"), ("exerciseId", rude["id"])]:
        with refused("invalid", field):
            await a.call("workout:log", **of, **{"exerciseId": fine["id"], field: text})
        with refused("invalid", field):
            await a.call("set:update", **of, setId=first["id"], **{field: text})
    with refused("invalid", "description"):
        await a.call("exercise:update", exerciseId=fine["id"], description="darn")
    await a.call("exercise:update", exerciseId=rude["id"], description="darn")

    queued = await log(a, workout, setId=new_id(), notes="darn")
    assert (queued["number"], queued["notes"]) == (2, "darn")
    with refused("not_found"):
        await b.call("workout:get", **of)
    assert (await b.hear("room:closed"))["reason"] == "visibility"
    assert (await b.hear("workout:liveEnded"))["workoutId"] == workout["id"]
    assert (await a.hear("workout:updated"))["workout"]["visibility"] == "private"
    assert [event["set"] for event in a.heard("workout:set")] == [first, queued]
    assert [event["set"] for event in b.heard("workout:set")] == [first]

    with refused("invalid", "sets"):
        await a.call("workout:update", **of, visibility="partners")
    await a.call("set:update", **of, setId=queued["id"], notes="Hard")
    await a.call("workout:update", **of, visibility="partners")
    await b.call("room:join", room=workout["room"], since=0)
    await world.settle(b)
    assert "darn" not in str(b.socket.events).lower()


async def test_saved_sets_planned_notes_and_queued_meals_follow_the_rules(world, pair):
    a, b = pair
    _, of = await watched(a, b)
    saved = await save(a, ago(hours=1), (*SQUAT, {"notes": "darn"}), **of)
    assert (saved["visibility"], saved["sets"][0]["notes"]) == ("private", "darn")
    await b.hear("room:closed")
    assert "darn" not in str(b.socket.events)

    targets = [{"exerciseId": await a.exercise_id(), "sets": [5], "notes": "darn"}]
    template = await a.call("template:save", name="Legs", exercises=targets)
    meal = {"items": [{"name": "Darn oats"}]}
    for name, field, key, payload in [
        ("workout:start", "planned", "workoutId", {"templateId": template["id"]}),
        ("meal:create", "items", "mealId", meal),
    ]:
        payload["visibility"] = "partners"
        with refused("invalid", field):
            await a.call(name, **payload)
        assert (await a.call(name, **payload, **{key: new_id()}))["visibility"] == "private"
