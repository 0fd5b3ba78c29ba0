import asyncio
from uuid import uuid4

from handlers.imports import undoing
from tests.handlers.exercises.test_names import hevy
from tests.handlers.imports.test_import import FITNOTES, history, long_history, upload
from tests.handlers.training.helpers import coach_of, log, save
from tests.support.world import eventually, refused


async def training(user):
    own = await user.call("exercise:list", personal=True)
    reads = [await user.call(name) for name in ("record:list", "analytics:get", "tracking:get")]
    dates = {"from": "2021-03-01", "to": "2021-04-01"}
    return await history(user), own, reads, await user.call("report:get", metric="volume", **dates)


async def test_an_undo_leaves_things_as_they_were_and_the_file_imports_again(world):
    user, partner, _ = await world.pair()
    await save(user, "2021-03-20T10:00:00Z", ("Deadlift", 5, 100))
    await user.call("exercise:create", name="Tyre Toss")
    before = await training(user)
    file = FITNOTES + "".join(
        f"2021-03-{day},{name},Back,{kg},5,,,\n"
        for day, name, kg in [(22, "Deadlift", 180), (22, "Tyre Toss", 40), (24, "Yeet", 30)]
    )
    first = await upload(user, file)
    assert await training(user) != before
    [listed] = (await user.call("import:list"))["imports"]
    assert listed == {
        "id": first["importId"],
        "importedAt": listed["importedAt"],
        "status": "imported",
        **{key: first[key] for key in ("source", "workouts", "sets", "firstStartedAt")},
    }

    for _ in range(2):
        undone = await user.call("import:undo", importId=first["importId"])
        assert undone == listed | {"status": "undone"}
    assert await training(user) == before
    await world.settle(user, partner)
    assert [len(user.heard(name)) for name in ("import:undone", "exercise:deleted")] == [1, 1]
    assert not [name for name, _ in partner.socket.events if name.startswith(("import", "workout"))]

    # The exercise comes back as the corrected file has it.
    again = await upload(user, file.replace("Yeet,Back,30,5,,,", "Yeet,Back,,,,,0:01:00"))
    assert (again["workouts"], again["duplicates"], again["newExercises"]) == (2, 0, ["Yeet"])
    own = (await user.call("exercise:list", personal=True))["exercises"]
    assert {each["name"]: each["measure"] for each in own}["Yeet"] == "time"
    page = await user.call("import:list", limit=1)
    rest = await user.call("import:list", cursor=page["next"])
    assert [each["status"] for each in page["imports"] + rest["imports"]] == ["imported", "undone"]

    nothing_new = await upload(user, file)
    for import_id in (nothing_new["importId"], str(uuid4())):
        with refused("not_found", "importId"):
            await user.call("import:undo", importId=import_id)


async def test_what_came_later_stays(world):
    user = await world.user()
    rows = ["2021-03-22,Yeet,Back,30,5,,,\n", "2021-03-22,Yoink,Back,20,5,,,\n"]
    first = await upload(user, FITNOTES + "".join(rows))
    second = await upload(user, FITNOTES + "2021-03-24,Yeet,Back,35,5,,,\n")
    workout = (await history(user))[0]
    planned = [{"exerciseId": workout["sets"][1]["exerciseId"], "sets": [5]}]
    await user.call("template:save", name="A", exercises=planned)
    later = await log(user, workout, reps=3, weightKg=90)

    async def own_names():
        return [e["name"] for e in (await user.call("exercise:list", personal=True))["exercises"]]

    await user.call("import:undo", importId=first["importId"])
    remnant, untouched = await history(user)
    assert [one["id"] for one in remnant["sets"]] == [later["id"]]
    assert (len(untouched["sets"]), await own_names()) == (1, ["Yeet", "Yoink"])
    await user.call("import:undo", importId=second["importId"])
    assert (await history(user), await own_names()) == ([remnant], ["Yoink"])
    assert (await upload(user, FITNOTES + "".join(rows)))["sets"] == 2


async def test_a_name_keeps_its_exercise_only_while_workouts_of_its_app_are_left(world):
    user, plain, weighted = await world.user(), "Pull Up", "Pull Up (Weighted)"
    days = [weighted], [weighted], [plain, weighted]
    first, second = [await upload(user, hevy(*days[:count])) for count in (1, 2)]
    for undone, left_over in [(second, plain), (first, weighted)]:
        await user.call("import:undo", importId=undone["importId"])
        assert (await upload(user, hevy(*days), dryRun="true"))["newExercises"] == [left_over]


async def test_a_watcher_is_sent_out_and_an_edit_leaves_no_copy(world):
    user = await world.user()
    coach = await coach_of(world, user)
    result = await upload(user, "fitnotes-kgs-header.csv")
    watched, deleted = await history(user)
    await coach.call("room:join", room=watched["room"])
    await user.call("workout:update", workoutId=watched["id"], notes="sore knee")
    await user.call("workout:delete", workoutId=deleted["id"])
    await user.call("import:undo", importId=result["importId"])
    assert (await coach.hear("room:closed"))["room"] == watched["room"]
    assert await history(user) == []
    sql = "SELECT FROM room_events WHERE room = $1 AND data LIKE '%sore knee%'"
    assert await world.sql(sql, watched["room"]) == []


async def test_a_long_history_is_undone_in_steps_and_imports_wait_for_that(world):
    user = await world.user()
    await save(user, "2014-01-01T10:00:00Z", ("Deadlift", 5, 100))
    before = await user.call("record:list")
    days = undoing.STEP_ROWS // 13 + 20
    result = await upload(user, long_history(days).replace("Lift 0,", "Deadlift,"))
    # The worker's step waits for these rows.
    blocker = await world.connect_sql()
    await blocker.execute("BEGIN; SELECT FROM exercises WHERE name = 'Lift 9' FOR NO KEY UPDATE")
    assert (await user.call("import:undo", importId=result["importId"]))["status"] == "undoing"
    with refused("unavailable"):
        await upload(user, "fitnotes-kgs-header.csv", dryRun="true")
    await blocker.close()
    await user.hear("import:undone")
    assert len(await history(user)) == 1
    assert await user.call("record:list") == before
    assert (await user.call("exercise:list", personal=True))["exercises"] == []


async def test_an_undo_does_not_overtake_a_running_import(world):
    user = await world.user()
    first = await upload(user, FITNOTES + "2021-03-22,Yeet,Back,30,5,,,\n")
    [[one]] = [workout["sets"] for workout in await history(user)]
    blocker = await world.connect_sql()
    await blocker.execute(
        f"BEGIN; SELECT FROM exercises WHERE id = '{one['exerciseId']}' FOR UPDATE"
    )
    running = asyncio.create_task(upload(user, FITNOTES + "2021-03-24,Yeet,Back,30,5,,,\n"))
    waiting = "SELECT FROM pg_locks WHERE NOT granted AND $1 = ANY (pg_blocking_pids(pid))"
    await eventually(lambda: world.sql(waiting, blocker.get_server_pid()), within=60)
    with refused("unavailable"):
        await user.call("import:undo", importId=first["importId"])
    await blocker.close()
    assert (await running)["workouts"] == 1
