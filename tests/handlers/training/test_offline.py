import asyncio
from uuid import UUID

from handlers.training.finishing import close_forgotten_workouts
from tests.handlers.training.helpers import ago, log, save
from tests.support.world import new_id, refused


def outbox(squat, bench):
    workout_id, set_ids = new_id(), [new_id() for _ in range(6)]
    of = {"workoutId": workout_id}
    calls = [("workout:start", {**of, "startedAt": "2024-03-30T23:30:00Z", "tz": "Europe/Berlin"})]
    for index, set_id in enumerate(set_ids):
        numbers = {"reps": 5, "weightLb": 135 + 10 * index, "rpe": 7.5, "supersetGroup": 0}
        at = f"2024-03-30T23:4{index}:00Z"
        what = {"setId": set_id, "exerciseId": (squat, bench)[index % 2], "completedAt": at}
        calls += [("workout:log", {**of, **what, **numbers})]
        calls += [("workout:rest", {**of, "durationS": 45, "startedAt": at})]
    return workout_id, [
        *calls,
        ("set:update", {**of, "setId": set_ids[0], "kind": "warmup", "notes": "easy"}),
        ("set:delete", {**of, "setId": set_ids[5]}),
        ("workout:finish", {**of, "finishedAt": "2024-03-31T01:30:00Z", "trainingLoad": 210}),
    ]


def without_ids(value):
    if isinstance(value, dict):
        ids = ("id", "room", "userId", "workoutId")
        return {key: without_ids(each) for key, each in value.items() if key not in ids}
    return [without_ids(each) for each in value] if isinstance(value, list) else value


async def test_an_outbox_sent_twice_from_two_nodes_ends_as_one_logged_online(world):
    online, phone = await asyncio.gather(world.user(), world.user())
    watch = await world.device(phone, node=1)
    exercises = await online.exercise_id(), await online.exercise_id("Bench Press")
    online_id, calls = outbox(*exercises)
    for name, payload in calls:
        await online.call(name, **payload)

    async def replay(device):
        return await asyncio.gather(*[await device.socket.emit(*call) for call in calls * 2])

    offline_id, calls = outbox(*exercises)
    for answers in await asyncio.gather(replay(phone), replay(watch)):
        errors = {answer["error"]["message"] for answer in answers if not answer["ok"]}
        assert errors == {"This set has been deleted."}

    async def everything(user, workout_id):
        return [
            await user.call("workout:get", workoutId=workout_id),
            *[await user.call(name) for name in ("workout:list", "record:list", "analytics:get")],
            await user.call("volume:get", to="2024-04-01"),
        ]

    expected = await everything(online, online_id)
    assert without_ids(await everything(phone, offline_id)) == without_ids(expected)
    workout = expected[0]
    assert (workout["localDate"], workout["durationS"]) == ("2024-03-31", 7200)
    assert [each["weightLb"] for each in workout["sets"]] == [135, 145, 155, 165, 175]
    assert workout["volumeKg"] == 1451.5  # 5 reps of 145 + 155 + 165 + 175 lb.
    subjects = [message["subject"] for message in (await phone.call("inbox:list"))["messages"]]
    assert subjects.count("Workout finished") == 1


async def test_what_was_deleted_stays_deleted(world):
    user = await world.user()
    workout_id, early_id = new_id(), new_id()
    workout = await user.call("workout:start", workoutId=workout_id)
    logged = await log(user, workout, reps=5, clientId="first")
    for set_id in (logged["id"], logged["id"], early_id):
        await user.call("set:delete", workoutId=workout_id, setId=set_id)
    with refused("not_found", "clientId"):
        await log(user, workout, reps=5, clientId="first")
    for set_id in (logged["id"], early_id):
        with refused("not_found", "setId"):
            await log(user, workout, setId=set_id)
    assert (await user.call("workout:get", workoutId=workout_id))["sets"] == []

    for _ in range(2):
        await user.call("workout:discard", workoutId=workout_id)
    with refused("not_found", "workoutId"):
        await user.call("workout:start", workoutId=workout_id)
    with refused("not_found", "workoutId"):
        await save(user, ago(hours=1), ("Plank", None, None), workoutId=workout_id)
    finished = await save(user, ago(hours=1), ("Back Squat", 5, 100))
    with refused("conflict", "workoutId"):
        await user.call("workout:discard", workoutId=finished["id"])
    await user.call("workout:delete", workoutId=finished["id"])
    assert await user.call("workout:list") == {"workouts": [], "next": None}


async def test_a_forgotten_workout_closes_itself_and_still_takes_the_rest(world, services):
    a, b, _ = await world.pair()
    workout = await a.call("workout:start", visibility="partners", startedAt=ago(hours=3))
    busy = await a.call("workout:start", startedAt=ago(days=2))
    await b.call("room:join", room=workout["room"])
    first = await log(a, workout, reps=5, weightKg=100, completedAt=ago(minutes=170))
    sql = "UPDATE workouts SET last_active_at = now() - interval '5 hours' WHERE id = $1"
    await world.sql(sql, UUID(workout["id"]))
    await close_forgotten_workouts(services)

    closed = (await b.hear("workout:finished"))["workout"]
    assert (closed["autoClosed"], closed["setCount"]) == (True, 1)
    assert closed["finishedAt"] == first["completedAt"]
    assert (await b.hear("workout:liveEnded"))["workoutId"] == workout["id"]
    assert (await a.call("workout:get", workoutId=busy["id"]))["finishedAt"] is None

    late = await log(a, workout, reps=5, weightKg=100, completedAt=ago(minutes=160))
    stored = await a.call("workout:get", workoutId=workout["id"])
    assert stored["finishedAt"] == late["completedAt"]
    at = ago(minutes=150)
    real = await a.call("workout:finish", workoutId=workout["id"], finishedAt=at)
    assert (real["finishedAt"], real["autoClosed"], real["volumeKg"]) == (at, False, 1000)
    assert (await log(a, workout))["number"] == 3
    assert (await a.call("workout:get", workoutId=workout["id"]))["finishedAt"] == at


async def test_an_outbox_survives_a_changed_plan_and_clocks_that_disagree(world):
    user = await world.user()
    legs = {"name": "Legs", "exercises": [{"exerciseId": await user.exercise_id(), "sets": [5]}]}
    [split] = (await user.call("plan:save", splits=[legs]))["plan"]["splits"]
    await user.call("plan:delete")
    workout = await user.call("workout:start", splitId=split["id"], startedAt=ago(minutes=-20))
    assert (workout["name"], workout["splitId"]) == ("Legs", split["id"])
    assert workout["planned"][0]["sets"] == [5]
    await log(user, workout, completedAt=ago(minutes=1))
    with refused("invalid", "finishedAt"):
        await user.call("workout:finish", workoutId=workout["id"], finishedAt=ago(days=3))
    finished = await user.call("workout:finish", workoutId=workout["id"], finishedAt=ago())
    assert (finished["durationS"], finished["setCount"]) == (0, 1)

    for field in ("splitId", "templateId"):
        with refused("not_found", field):
            await user.call("workout:start", **{field: new_id()})
        queued = await user.call("workout:start", workoutId=new_id(), **{field: new_id()})
        saved = await save(user, ago(days=1), ("Back Squat", 5, 100), **{field: new_id()})
        assert queued[field] is saved[field] is None


async def test_saving_in_one_call_is_whole_and_once(world):
    user = await world.user()
    squat, workout_id = await user.exercise_id(), new_id()
    good = {"exerciseId": squat, "reps": 5, "weightKg": 100}
    for bad, code, field in [
        ({"exerciseId": new_id()}, "not_found", "sets[1].exerciseId"),
        ({**good, "weightLb": 135}, "invalid", "sets[1].weightLb"),
        ({**good, "completedAt": "2999-01-01T00:00:00Z"}, "invalid", "sets[1].completedAt"),
    ]:
        with refused(code, field):
            await user.call("workout:save", sets=[good, bad])
    with refused("invalid", "sets"):
        await user.call("workout:save", sets=[])
    assert (await user.call("workout:list"))["workouts"] == []

    times = {"startedAt": "2024-05-01T10:00:00Z", "finishedAt": "2024-05-01T11:00:00Z"}
    saved = await user.call("workout:save", workoutId=workout_id, sets=[good, good], **times)
    assert (saved["volumeKg"], saved["durationS"], saved["isLive"]) == (1000, 3600, False)
    assert await user.call("workout:save", workoutId=workout_id, sets=[good] * 2, **times) == saved

    live = await user.call("workout:start")
    sent = await log(user, live, reps=5, weightKg=100)
    with refused("conflict", "sets"):
        await user.call("workout:save", workoutId=live["id"], sets=[good])
    both = [{**good, "setId": sent["id"]}, {**good, "setId": new_id()}]
    completed = await user.call("workout:save", workoutId=live["id"], sets=both)
    assert completed["finishedAt"] and completed["setCount"] == 2


async def test_pounds_come_back_as_typed_through_edits(world):
    user = await world.user()
    workout = await user.call("workout:start")
    logged = await log(user, workout, reps=5, weightLb=135, calories=12, notes="=1+1\n<b>")
    assert (logged["weightLb"], logged["weightKg"]) == (135, 61.23496995)

    async def edit(**fields):
        edited = await user.call(
            "set:update", workoutId=workout["id"], setId=logged["id"], **fields
        )
        assert (await user.call("workout:get", workoutId=workout["id"]))["sets"] == [edited]
        return edited

    assert await edit(reps=6, calories=None) == {**logged, "reps": 6, "calories": None}
    for change, weights in [
        ({"weightKg": 60}, (60, None)),
        ({"weightLb": 102.5}, (46.493217925, 102.5)),
        ({"weightKg": None}, (None, None)),
    ]:
        edited = await edit(**change)
        assert (edited["weightKg"], edited["weightLb"]) == weights
    with refused("not_found", "exerciseId"):
        await edit(exerciseId=new_id())
