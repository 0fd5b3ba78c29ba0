import asyncio
import io
import json
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from uuid import uuid4

import aiohttp
import pytest

from handlers.imports import admission, importing
from storage.training import personal_records
from tests.handlers.training.helpers import log, save
from tests.support.personal_data import download
from tests.support.world import eventually, refused

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())
FITNOTES = "Date,Exercise,Category,Weight (kgs),Reps,Distance,Distance Unit,Time\n"


async def upload(user, file, **fields):
    """`file` is a sample's name, or the content."""
    form = aiohttp.FormData(default_to_multipart=True)
    if file is not None:
        data = (SAMPLES / file).read_bytes() if file.endswith(".csv") else file.encode()
        form.add_field("file", io.BytesIO(data), filename="export.csv")
    for name, value in {"tz": "Europe/Berlin", **fields}.items():
        form.add_field(name, value)
    return await user.request("POST", "/api/import", data=form)


def long_history(days):
    first = date(2015, 1, 1)
    return FITNOTES + "".join(
        f"{first + timedelta(day)},Lift {day // 100},Legs,{50 + one},5,,,\n"
        for day in range(days)
        for one in range(10)
    )


async def history(user):
    listed = (await user.call("workout:list"))["workouts"]
    return [await user.call("workout:get", workoutId=w["id"]) for w in reversed(listed)]


async def stored(world, user):
    counts = """
        SELECT (SELECT count(*) FROM workouts WHERE user_id = $1),
            (SELECT count(*) FROM sets WHERE user_id = $1),
            (SELECT count(*) FROM exercises WHERE owner_id = $1)
    """
    return tuple((await world.sql(counts, user.id))[0])


@pytest.mark.parametrize("sample", EXPECTED)
async def test_the_samples(world, sample):
    user, expected = await world.user(connect=False), dict(EXPECTED[sample])
    result = await upload(user, sample, **expected.pop("params"))
    assert {key: result[key] for key in expected} == expected
    assert (result["duplicates"], result["skipped"]) == (0, [])
    assert (await stored(world, user))[:2] == (expected["workouts"], expected["sets"])


async def test_imported_workouts_are_like_logged_ones(world):
    user, partner, _ = await world.pair()
    assert (await user.call("analytics:get"))["oneRepMax"] == []
    await upload(user, "strong-ios-rest-timers-lb.csv", weightUnit="LB", distanceUnit="mi")
    push, legs = await history(user)
    assert (push["name"], push["notes"]) == ("Push, heavy", "Busy floor, short rests")
    assert (push["finishedAt"], push["visibility"]) == ("2025-08-11T17:29:41Z", "private")
    assert [(s["kind"], s["weightLb"], s["reps"], s["rpe"]) for s in push["sets"]] == [
        ("warmup", 95, 9, None),
        ("normal", 167.5, 6, 8.5),
        ("drop", 120, 11, None),
        ("normal", None, 19, None),
    ]
    assert push["sets"][0]["notes"] == "Pause at the chest\nRack pin 7"
    assert (legs["sets"][-1]["distanceM"], legs["sets"][-1]["durationS"]) == (2896.82, 1020)
    names = ["Bench Press", "Push-Up", "Front Squat", "Treadmill Running"]
    used = dict.fromkeys(s["exerciseId"] for s in push["sets"] + legs["sets"])
    assert list(used) == [await user.exercise_id(name) for name in names]

    # 167.5 lb is 75.977 kg, and the factor for 6 reps is 1.18325.
    estimates = (await user.call("analytics:get"))["oneRepMax"]
    assert {e["exerciseId"]: e["estimateKg"] for e in estimates}[next(iter(used))] == 89.9
    assert (await user.hear("import:finished"))["sets"] == 7
    await world.settle(partner)
    assert not [name for name, _ in partner.socket.events if name.startswith(("import", "workout"))]


async def test_a_dry_run_and_a_second_import_add_nothing(world):
    user, sample = await world.user(), "hevy-french-months.csv"
    dry = await upload(user, sample, dryRun="true")
    assert await stored(world, user) == (0, 0, 0)
    real = await upload(user, sample)
    assert real == {**dry, "dryRun": False, "importId": real["importId"]}
    assert "Tirage Poitrine (Poulie)" not in real["newExercises"]
    before = await stored(world, user)
    for tz in ("Europe/Berlin", "Asia/Tokyo"):
        again = await upload(user, sample, tz=tz)
        keys = "workouts", "sets", "volumeKg", "firstStartedAt", "duplicates", "newExercises"
        assert [again[key] for key in keys] == [0, 0, 0, None, 5, []]
    assert await stored(world, user) == before

    later = '"Dos","1 oct. 2026, 12:20","","","TIRAGE poitrine (poulie)",,"",0,"normal",50,10,,,'
    grown = await upload(user, (SAMPLES / sample).read_text("utf-8") + "\n" + later)
    assert [grown[key] for key in keys] == [1, 1, 500, "2026-10-01T10:20:00Z", 5, []]


async def test_a_copy_without_seconds_is_the_same_history(world):
    user, sample = await world.user(), "strong-android-decimal-comma.csv"
    await upload(user, sample)
    text = (SAMPLES / sample).read_text().replace("2023-02-06 17:31:55", "06.02.2023 17:31")
    with refused("invalid", "dateOrder"):
        await upload(user, text)
    assert (await upload(user, text, dateOrder="dmy"))["duplicates"] == 2


async def test_spotters_own_export_keeps_what_other_apps_lack(world):
    user = await world.user()
    result = await upload(user, "spotter.csv")
    assert (result["source"], result["newExercises"]) == ("spotter", ["Bench Press"])
    push, *same_start = await history(user)
    assert (push["name"], push["startedAt"]) == ("=Push", "2025-11-02T06:30:00.250000Z")
    assert [
        (s["number"], s["weightLb"], s["calories"], s["completedAt"]) for s in push["sets"]
    ] == [
        (1, 135, None, "2025-11-02T06:35:00Z"),
        (3, None, 30, "2025-11-02T06:50:00Z"),
    ]
    assert sorted((len(w["sets"]), w["finishedAt"], w["localDate"]) for w in same_start) == [
        (0, "2025-11-03T22:05:00Z", "2025-11-04"),
        (1, "2025-11-03T22:20:00Z", "2025-11-04"),
    ]
    assert (await upload(user, "spotter.csv"))["duplicates"] == 3
    await world.sql("DELETE FROM users WHERE id = $1", user.id)
    assert await stored(world, user) == (0, 0, 0)


async def test_reps_in_reserve_travel_in_spotters_own_export(world):
    user, copy = await world.user(), await world.user()
    sets = [("Deadlift", 5, 100, {"rir": rir}) for rir in (1.5, None, 0)]
    await save(user, "2024-05-01T10:00:00Z", *sets)
    await upload(copy, (await download(user))["workouts.csv"].decode())
    [workout] = await history(copy)
    assert [one.get("rir") for one in workout["sets"]] == [1.5, None, 0]


async def test_one_file_on_two_nodes_at_once_is_added_once(world):
    phone = await world.user()
    tablet = await world.device(phone, node=1)
    file = long_history(400)
    results = await asyncio.gather(upload(phone, file), upload(tablet, file))
    assert sorted((r["workouts"], r["duplicates"]) for r in results) == [(0, 400), (400, 0)]
    assert await stored(world, phone) == (400, 4000, 4)

    import_id = results[0]["importId"]
    await tablet.hear(
        "import:progress", lambda p: (p["importId"], p["stage"]) == (import_id, "done")
    )
    progress = [p for p in tablet.heard("import:progress") if p["importId"] == import_id]
    stages = list(dict.fromkeys(p["stage"] for p in progress))
    assert stages == ["waiting", "reading", "saving", "done"]
    percents = [p["percent"] for p in progress]
    assert percents == sorted(percents) and percents[-1] == 100


async def test_the_user_can_be_reached_while_saving_and_a_failure_leaves_nothing(world):
    user, partner, conversation = await world.pair()
    # The file's last exercise is locked, so the import stops there with most of its rows written.
    last = await user.call("exercise:create", name="Lift 4")
    blocker = await world.connect_sql()
    await blocker.execute(f"BEGIN; SELECT FROM exercises WHERE id = '{last['id']}' FOR UPDATE")
    running = asyncio.create_task(upload(user, long_history(500)))
    waiting = "SELECT pid FROM pg_locks WHERE NOT granted AND $1 = ANY (pg_blocking_pids(pid))"
    [[pid]] = await eventually(lambda: world.sql(waiting, blocker.get_server_pid()), within=60)

    await partner.say(conversation)
    await user.say(conversation)
    assert (await user.call("workout:list"))["workouts"] == []

    await world.sql("SELECT pg_cancel_backend($1)", pid)
    with refused("unavailable"):
        await running
    await blocker.close()
    await user.hear("import:progress", lambda progress: progress["stage"] == "failed")
    assert await stored(world, user) == (0, 0, 1)


async def test_a_set_logged_while_the_records_are_sought_keeps_its_own(world, monkeypatch):
    best_sets = personal_records.best_sets

    async def interrupted(*arguments):
        best = await best_sets(*arguments)
        await log(user, workout, "Deadlift", reps=1, weightKg=200)
        return best

    monkeypatch.setattr(personal_records, "best_sets", interrupted)
    async with world.deployment.local_node():
        user = await world.user(-1)
        workout = await user.call("workout:start")
        await upload(user, f"{FITNOTES}2024-05-01,Deadlift,Legs,180,5,,,\n")
        records = (await user.call("record:list"))["records"]
    # Epley's estimate for 5 reps is 180 x 1.1665.
    assert {r["metric"]: r["value"] for r in records} == {"weight": 200, "one_rep_max": 210}


async def test_no_plan_can_check_a_sets_workout_by_going_through_the_users_history(world):
    """The planner's statistics lag behind an import, which would then take quadratic time."""
    usable = await world.sql("""
        SELECT i.indisunique FROM pg_constraint key JOIN pg_index i ON i.indrelid = key.confrelid
        WHERE key.conrelid = 'sets'::regclass AND key.confrelid = 'workouts'::regclass
            AND i.indkey[0] = ANY (key.confkey)
    """)
    assert {is_unique for [is_unique] in usable} == {True}


async def test_bad_uploads_name_their_field(world):
    user, good = await world.user(), "fitnotes-kgs-header.csv"
    for code, field, file, fields in [
        ("invalid", "file", None, {}),
        ("invalid", "file", "", {}),
        ("invalid", "tz", good, {"tz": "Mars/Olympus"}),
        ("invalid", "weightUnit", good, {"weightUnit": "stone"}),
        ("invalid", "dryRun", good, {"dryRun": "perhaps"}),
        ("invalid", "weightUnit", "strong-ios-german.csv", {}),
        ("too_large", "file", "x" * (importing.MAX_FILE_BYTES + 1), {}),
    ]:
        with refused(code, field):
            await upload(user, file, **fields)
    for kind in ("text/csv", "multipart/form-data", "multipart/form-data; boundary=b"):
        for body in (b"", b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\nDate'):
            with refused("invalid"):
                await user.request("POST", "/api/import", data=body, headers={"Content-Type": kind})
    with refused("unauthenticated"):
        await upload(world.phone(), good)
    assert await stored(world, user) == (0, 0, 0)


async def test_a_node_admits_only_so_many(world):
    async with world.deployment.local_node() as node:
        user = await world.user(node=-1, connect=False)
        with ExitStack() as places:
            for _ in range(admission.MAX_ADMITTED):
                places.enter_context(admission.admission(node.services).place(uuid4()))
            with refused("unavailable"):
                await upload(user, "fitnotes-kgs-header.csv")
        assert (await upload(user, "fitnotes-kgs-header.csv"))["workouts"] == 2
