import asyncio
from datetime import date

from tests.handlers.training.helpers import ago, log, save
from tests.support.personal_data import download, tables_with
from tests.support.studios import studio
from tests.support.world import new_id, refused

MARCH = {"from": "2024-03-01", "to": "2024-03-31"}


def march(day, hour=12):
    return f"{date(2024, 3, day)}T{hour:02}:00:00Z"


async def weigh(user, kg, at, **more):
    return await user.call("measurement:save", kind="body_weight", value=kg, measuredAt=at, **more)


async def chart(user, metric, **more):
    report = await user.call("report:get", metric=metric, **{"bucket": "day", **MARCH, **more})
    return {int(point["date"][-2:]): point["value"] for point in report["points"]}


async def estimates(user, **of):
    """As analytics has them, which the records must agree with."""
    best = (await user.call("analytics:get", **of))["oneRepMax"]
    found = {each["name"]: (each["estimateKg"], each["bodyWeightKg"]) for each in best}
    assert found == {
        record["name"]: (record["value"], record["bodyWeightKg"])
        for record in (await user.call("record:list", **of))["records"]
        if record["metric"] == "one_rep_max"
    }
    return found


async def test_a_measurement_is_stored_once_can_be_corrected_and_stays_deleted(world):
    phone = await world.user()
    scale = await world.device(phone, node=1)
    of = {"measurementId": new_id()}
    first, second = await asyncio.gather(
        *(weigh(each, 81.6466, march(1, 23), tz="Asia/Tokyo", **of) for each in (phone, scale))
    )
    assert first == second == (await scale.hear("measurement:saved"))["measurement"]
    assert (first["value"], first["localDate"]) == (81.6466, "2024-03-02")

    corrected = await phone.call("measurement:save", kind="body_weight", value=79.8765, **of)
    assert corrected == {**first, "value": 79.8765}
    assert (await scale.call("measurement:list"))["measurements"] == [corrected]
    assert (await download(phone))["measurements.json"][0]["value"] == 79.8765
    for _ in range(2):
        await phone.call("measurement:delete", **of)
    with refused("not_found", "measurementId"):
        await weigh(scale, 80, march(1), **of)
    await world.settle(scale)
    assert [len(scale.heard(f"measurement:{what}")) for what in ("saved", "deleted")] == [2, 1]
    for value in (":81.6466", ":79.8765"):
        assert await tables_with(world, f'"value"{value}') == set()

    for field, bad in [
        ("value", {"value": 0}),
        ("value", {"value": 701}),
        ("value", {"kind": "body_fat", "value": 101}),
        ("kind", {"kind": "height"}),
        ("measuredAt", {"measuredAt": ago(days=-3)}),
        ("tz", {"tz": "Nowhere"}),
    ]:
        with refused("invalid", field):
            await phone.call("measurement:save", **{"kind": "waist", "value": 80, **bad})
    assert (await scale.call("measurement:list"))["measurements"] == []


async def test_measurements_are_listed_and_charted_by_kind(world):
    user = await world.user()
    for kg, at in [(80, march(4, 7)), (81, march(4, 20)), (79.1, march(10)), (78, march(11))]:
        await weigh(user, kg, at)
    await user.call("measurement:save", kind="waist", value=84.5, measuredAt=march(5))
    await user.call("measurement:save", kind="body_fat", value=18, measuredAt=march(6))

    first = await user.call("measurement:list", kind="body_weight", to="2024-03-10", limit=2)
    rest = await user.call("measurement:list", kind="body_weight", cursor=first["next"])
    assert [each["value"] for each in first["measurements"] + rest["measurements"]] == [
        79.1,
        81,
        80,
    ]
    assert len((await user.call("measurement:list"))["measurements"]) == 6

    assert await chart(user, "body_weight") == {4: 80.5, 10: 79.1, 11: 78}
    assert await chart(user, "body_weight", bucket="week") == {4: 80.03, 11: 78}
    assert [await chart(user, kind) for kind in ("waist", "body_fat", "neck")] == [
        {5: 84.5},
        {6: 18},
        {},
    ]
    with refused("invalid", "muscle"):
        await chart(user, "waist", muscle="abs")


async def test_a_lift_of_the_body_is_estimated_with_the_weight_of_its_date(world):
    user = await world.user()
    early = await save(user, march(2), ("Pull-Up", 8, 10))
    await save(user, march(10), ("Pull-Up", 8, 10), ("Assisted Dip", 1, 30), ("Dip", 1, None))
    await save(user, march(20), ("Pull-Up", 8, 10), ("Assisted Chin-Up", 5, 200))
    pull_up = {"exerciseId": await user.exercise_id("Pull-Up")}
    volumes = await chart(user, "volume")
    assert volumes == {2: 80, 10: 80, 20: 80}
    assert (await estimates(user), await chart(user, "one_rep_max")) == ({}, {})

    # A weigh-in counts for its whole day, and until the next. 8 reps multiply by 36 / 29.
    heavier = await weigh(user, 77, march(10, 22))
    await weigh(user, 70, march(15))
    assert await chart(user, "one_rep_max", **pull_up) == {10: 108, 20: 99.3}
    at_77 = {"Assisted Dip": (47, 77), "Dip": (77, 77), "Pull-Up": (108, 77)}
    assert await estimates(user) == at_77
    assert pull_up["exerciseId"] in (await user.hear("history:changed"))["exerciseIds"]
    assert await chart(user, "volume") == volumes

    await weigh(user, 77, march(11), measurementId=heavier["id"])
    assert await estimates(user) == {"Pull-Up": (99.3, 70)}
    # At 12:00 UTC it is the next day there.
    await user.call(
        "workout:update", workoutId=early["id"], startedAt=march(10), finishedAt=march(10)
    )
    await user.call("workout:update", workoutId=early["id"], tz="Pacific/Auckland")
    assert await estimates(user) == {"Pull-Up": (108, 77)}
    await user.call("measurement:delete", measurementId=heavier["id"])
    assert await estimates(user) == {"Pull-Up": (99.3, 70)}

    logged = await log(user, await user.call("workout:start"), "Pull-Up", reps=8, weightKg=9.9)
    better = await log(user, {"id": logged["workoutId"]}, "Pull-Up", reps=9, weightKg=7)
    await user.call("set:update", workoutId=better["workoutId"], setId=better["id"], reps=1)
    best = await log(user, {"id": logged["workoutId"]}, "Pull-Up", reps=7, weightKg=15)
    news = await user.hear("record:new", lambda event: event["set"] == best)
    assert news["records"][0] == {
        "metric": "one_rep_max",
        "value": 102,
        "previous": 99.3,
        "withBodyWeight": True,
    }


async def test_only_a_chosen_coach_can_learn_the_body_weight(world):
    tenant, admin, chosen, other, ann = await studio(
        world, "tenant_admin", "coach", "coach", "athlete"
    )
    of = {"userId": ann.id}
    for coach in (chosen, other):
        await admin.call("coaching:assign", coachId=coach.id, athleteId=ann.id)
    await weigh(ann, 63.7, march(1))
    await save(ann, march(2), ("Pull-Up", 1, 10), ("Pull-Up", 9, None), ("Back Squat", 1, 90))
    everything = {"Back Squat": (90, None), "Pull-Up": (81.9, 63.7)}

    async def assert_hidden_from(coach):
        assert await estimates(coach, **of) == {"Back Squat": (90, None)}
        pull_up = await ann.exercise_id("Pull-Up")
        assert await chart(coach, "one_rep_max", exerciseId=pull_up, **of) == {}
        for name, payload in [("measurement:list", {}), ("report:get", {"metric": "body_weight"})]:
            with refused("not_found", "userId"):
                await coach.call(name, **payload, **of)

    assert await estimates(ann) == everything
    await assert_hidden_from(chosen)
    with refused("not_found", "coachId"):
        await ann.call("measurement:share", coachId=admin.id, shared=True)
    await ann.call("measurement:share", coachId=chosen.id, shared=True)
    assert (await chosen.hear("measurement:sharingChanged"))["shared"]
    assert await estimates(chosen, **of) == everything
    assert await chart(chosen, "body_weight", **of) == {1: 63.7}
    assert await chosen.call("measurement:list", **of) == await ann.call("measurement:list")
    [entry] = (await chosen.call("coaching:listAthletes"))["athletes"]
    coaches = (await ann.call("coaching:listCoaches"))["coaches"]
    assert entry["measurementsShared"]
    assert [each["coach"]["id"] for each in coaches if each["measurementsShared"]] == [chosen.id]
    await assert_hidden_from(other)

    exported = await download(admin, f"/api/tenants/{tenant}/export")
    assert sorted(each["value"] for each in exported["personalRecords.json"]) == [9, 10, 90, 90]
    assert "measurements.json" not in exported
    assert 81.9 in [each["value"] for each in (await download(ann))["personalRecords.json"]]

    # Whether this beats 9 reps without a load depends on what she weighs.
    workout = await ann.call("workout:start", visibility="tenant")
    await other.call("room:join", room=workout["room"])
    await log(ann, workout, "Pull-Up", reps=8, weightKg=5)
    await ann.hear("record:new", lambda event: event["set"]["reps"] == 8)
    assert "records" not in await other.hear("workout:set")

    await ann.call("user:block", userId=chosen.id)
    with refused("not_found"):
        await chosen.call("measurement:list", **of)
    await ann.call("measurement:share", coachId=chosen.id, shared=False)
    await ann.call("user:unblock", userId=chosen.id)
    await assert_hidden_from(chosen)

    await ann.call("measurement:share", coachId=chosen.id, shared=True)
    await ann.call("coaching:end", coachId=chosen.id)
    await admin.call("coaching:assign", coachId=chosen.id, athleteId=ann.id)
    await assert_hidden_from(chosen)
    await world.settle(chosen, other)
    assert [len(each.heard("measurement:sharingChanged")) for each in (chosen, other)] == [2, 0]
    assert not chosen.heard("measurement:saved")
