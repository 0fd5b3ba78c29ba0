from uuid import UUID

from handlers.training.finishing import close_forgotten_workouts
from tests.handlers.training.helpers import ago, log, save
from tests.support.world import new_id, refused

SQUAT, BENCH = ("Back Squat", 5, 100), ("Bench Press", 8, 60)


async def test_sets_saved_into_a_finished_workout_are_stored_once_or_refused(world):
    user, at = await world.user(), ago(hours=1)
    of = {"workoutId": (await user.call("workout:start", startedAt=at))["id"]}
    await user.call("workout:finish", **of)
    saved = await save(user, at, SQUAT, SQUAT, **of)
    assert saved["setCount"] == 2
    assert await save(user, at, SQUAT, SQUAT, **of) == saved
    with refused("conflict", "sets"):
        await save(user, at, SQUAT, BENCH, **of)

    await user.call("set:delete", **of, setId=saved["sets"][0]["id"])
    edited = await user.call("set:update", **of, setId=saved["sets"][1]["id"], reps=6)
    assert (await save(user, at, SQUAT, SQUAT, **of))["sets"] == [edited]


async def test_a_second_finish_fills_in_what_the_first_left_out(world):
    user = await world.user()
    workout = await user.call("workout:start", startedAt=ago(hours=1))
    await user.call("room:join", room=workout["room"])
    of = {"workoutId": workout["id"]}
    first = await user.call("workout:finish", **of, finishedAt=ago(minutes=9), trainingLoad=0)
    more = {"notes": "Heavy", "perceivedExertion": 8}
    second = await user.call("workout:finish", **of, trainingLoad=50, **more)
    assert second == {**first, **more} == (await user.hear("workout:updated"))["workout"]
    assert len(user.heard("workout:finished")) == 1


async def test_a_set_next_morning_does_not_stretch_a_closed_workout(world, services):
    user = await world.user()
    workout = await user.call("workout:start", startedAt=ago(hours=12))
    last = await log(user, workout, completedAt=ago(hours=11))
    sql = "UPDATE workouts SET last_active_at = now() - interval '11 hours' WHERE id = $1"
    await world.sql(sql, UUID(workout["id"]))
    await close_forgotten_workouts(services)
    await log(user, workout)
    await log(user, workout, completedAt=ago(minutes=1))
    stored = await user.call("workout:get", workoutId=workout["id"])
    assert (stored["finishedAt"], stored["setCount"]) == (last["completedAt"], 3)


async def test_a_discard_that_overtakes_its_start_holds_for_that_user_alone(world):
    user, other, of = await world.user(), await world.user(), {"workoutId": new_id()}
    await user.call("workout:discard", **of)
    with refused("not_found", "workoutId"):
        await user.call("workout:start", **of)
    await other.call("workout:start", **of)
    await user.call("workout:discard", **of)
    assert (await other.call("workout:get", **of))["isLive"]
    with refused("not_found", "workoutId"):
        await user.call("workout:discard", workoutId=(await other.call("workout:start"))["id"])
