import asyncio

from tests.handlers.training.helpers import ago, coach_of, log, save, set_role
from tests.support.world import new_id, new_word, refused


def split(name, *exercise_ids, **more):
    return {
        "name": name,
        "exercises": [{"exerciseId": e, "sets": [8, 8]} for e in exercise_ids],
    } | more


def ids(answer):
    splits = answer["plan"]["splits"]
    return {s["name"]: (s["id"], {e["name"]: e["id"] for e in s["exercises"]}) for s in splits}


async def test_a_plan_keeps_its_ids_through_edits_removal_and_deletion(world):
    user, other = await asyncio.gather(world.user(), world.user())
    squat, bench = await user.exercise_id(), await user.exercise_id("Bench Press")
    assert await user.call("plan:get") == {"plan": None}
    whole = [split("A", squat, bench), split("B", bench)]
    first = await user.call("plan:save", name="Mine", splits=whole)
    assert (await user.hear("plan:changed"))["plan"] == first["plan"]
    (a_id, a_entries), (b_id, b_entries) = ids(first).values()

    smaller = await user.call("plan:save", splits=[split("A", bench)])
    assert ids(smaller) == {"A": (a_id, {"Bench Press": a_entries["Bench Press"]})}
    assert await user.call("plan:get") == smaller
    assert await user.call("plan:delete") == await user.call("plan:get") == {"plan": None}
    again = await user.call("plan:save", splits=whole)
    assert (again["plan"]["id"], ids(again)) == (first["plan"]["id"], ids(first))

    renamed = await user.call(
        "plan:save", splits=[split("B", squat), split("C", bench, splitId=b_id)]
    )
    assert ids(renamed)["C"] == (b_id, b_entries) and ids(renamed)["B"][0] not in (a_id, b_id)
    for splits, code, field in [
        ([split("A"), split("A")], "invalid", "splits[1].name"),
        ([split("A"), split("Z", new_id())], "not_found", "splits[1].exercises[0].exerciseId"),
    ]:
        with refused(code, field):
            await user.call("plan:save", splits=splits)
    with refused("conflict", "splits[0].splitId"):
        await other.call("plan:save", splits=[split("A", splitId=a_id)])
    assert await user.call("plan:get") == renamed


async def test_starting_from_a_split_shows_last_times_numbers(world):
    user = await world.user()
    squat, bench = await user.exercise_id(), await user.exercise_id("Bench Press")
    [(split_id, _)] = ids(await user.call("plan:save", splits=[split("A", squat, bench)])).values()
    last = await save(user, ago(days=2), ("Back Squat", 5, 100), ("Back Squat", 4, 105))
    await save(user, ago(days=9), ("Back Squat", 5, 80))
    workout = await user.call("workout:start", splitId=split_id)
    assert [entry["exerciseId"] for entry in workout["planned"]] == [squat, bench]
    [previous] = workout["previous"]
    assert (previous["exerciseId"], previous["workoutId"]) == (squat, last["id"])
    assert [(s["reps"], s["weightKg"]) for s in previous["sets"]] == [(5, 100), (4, 105)]

    await log(user, workout, reps=1, weightKg=120)
    asked = await user.call("workout:previous", exerciseIds=[squat], workoutId=workout["id"])
    assert asked == {"previous": [previous]}
    newer = await user.call("exercise:history", exerciseId=squat, limit=2)
    older = await user.call("exercise:history", exerciseId=squat, cursor=newer["next"])
    assert [h["sets"][0]["weightKg"] for h in newer["history"] + older["history"]] == [120, 100, 80]


async def test_who_reads_and_writes_templates_of_each_scope(world):
    studio = new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Studio')", studio)
    member, coach, admin, outsider, root = await asyncio.gather(
        *(world.user(tenant=tenant) for tenant in [studio] * 3 + ["public"] * 2)
    )
    roles = {coach: "coach", admin: "tenant_admin", outsider: "tenant_admin", root: "system_admin"}
    for user, role in roles.items():
        await set_role(world, user, role)
    draft = split("Legs", await member.exercise_id())
    for user, scope in [(member, "tenant"), (admin, "system")]:
        with refused("forbidden", "scope"):
            await user.call("template:save", **draft, scope=scope)

    everyone = (member, coach, admin, outsider, root)
    for author, scope, readers, editors in [
        (member, "user", [member], [member]),
        (coach, "tenant", [member, coach, admin], [coach, admin]),
        (root, "system", everyone, [root]),
    ]:
        of = {"templateId": (await author.call("template:save", **draft, scope=scope))["id"]}
        for user in everyone:
            listed = (await user.call("template:list", scope=scope))["templates"]
            assert (of["templateId"] in [each["id"] for each in listed]) == (user in readers)
            if user in editors:
                edited = await user.call("template:save", **of, **draft, difficulty=3)
                assert (edited["scope"], edited["difficulty"]) == (scope, 3)
            else:
                with refused("forbidden" if user in readers else "conflict", "templateId"):
                    await user.call("template:save", **of, **draft)
                with refused("forbidden" if user in readers else "not_found", "templateId"):
                    await user.call("template:delete", **of)
        await author.call("template:delete", **of)
        listed = (await member.call("template:list"))["templates"]
        assert of["templateId"] not in [each["id"] for each in listed]
        assert (await member.call("workout:start", **of))["name"] == "Legs"


async def test_a_coach_assigns_a_program_with_their_own_template_and_exercise(world):
    athlete, stranger = await asyncio.gather(world.user(), world.user())
    coach = await coach_of(world, athlete)
    drill = await coach.call("exercise:create", name="Stair Drill")
    template = await coach.call("template:save", **split("Drills", drill["id"]), category="hybrid")
    days = [
        {"week": w, "day": d, "templateId": template["id"]} for w, d in [(2, 1), (1, 3), (1, 1)]
    ]
    with refused("invalid", "days[0].week"):
        await coach.call("program:save", name="Base", days=days, durationWeeks=1)
    with refused("not_found", "days[0].templateId"):
        await stranger.call("program:save", name="Base", days=days)
    program = await coach.call("program:save", name="Base", days=days)
    of = {"programId": program["id"]}
    assert [each["id"] for each in (await coach.call("program:list"))["programs"]] == [
        program["id"]
    ]
    with refused("not_found", "userId"):
        await coach.call("program:assign", **of, userId=stranger.id)

    assigned = await coach.call("program:assign", **of, userId=athlete.id, startDate="2024-02-26")
    assert (await athlete.hear("program:assigned"))["assignment"] == assigned
    assert [day["date"] for day in assigned["days"]] == ["2024-02-26", "2024-02-28", "2024-03-04"]
    assert assigned["endDate"] == "2024-03-10"
    assert await athlete.call("program:get", **of) == program
    shown = await athlete.call("template:get", templateId=template["id"])
    assert (shown["exercises"][0]["name"], shown["mayEdit"]) == ("Stair Drill", False)
    one_set = [{"exerciseId": drill["id"], "reps": 8}]
    with refused("not_found", "sets[0].exerciseId"):
        await stranger.call("workout:save", sets=one_set)
    for user, code in [(athlete, "forbidden"), (stranger, "not_found")]:
        with refused(code, "programId"):
            await user.call("program:delete", **of)

    done = await athlete.call(
        "workout:save", templateId=template["id"], startedAt="2024-02-27T10:00:00Z", sets=one_set
    )
    assert done["category"] == "hybrid"
    [progress] = (await coach.call("program:listAssignments", userId=athlete.id))["assignments"]
    assert [day["workoutId"] for day in progress["days"]] == [done["id"], None, None]

    await athlete.call("workout:save", sets=one_set)
    for name in ("Stair Run", "Stair Sprint"):
        await coach.call("exercise:update", exerciseId=drill["id"], name=name)
        assert (await athlete.call("tracking:get"))["entries"][0]["name"] == name

    await coach.call("program:save", **of, name="Base II", days=days[1:])
    await athlete.hear("program:saved")
    await athlete.call("program:unassign", assignmentId=assigned["id"])
    with refused("not_found", "templateId"):
        await athlete.call("template:get", templateId=template["id"])
    await coach.call("program:assign", **of, userId=athlete.id)
    await coach.call("program:delete", **of)
    await athlete.hear("program:deleted")
    assert (await athlete.call("program:listAssignments"))["assignments"] == []


async def test_what_a_coach_handed_out_stays_true_until_a_block(world):
    athlete = await world.user()
    coach = await coach_of(world, athlete)
    drill = await coach.call("exercise:create", name="Band Dip")
    targets = [{"exerciseId": drill["id"], "sets": [8]}]
    template = await coach.call("template:save", name="Push", exercises=targets)
    draft = {"name": "Base", "days": [{"week": 1, "day": 1, "templateId": template["id"]}]}
    of = {"programId": (await coach.call("program:save", **draft))["id"]}
    assert (await coach.hear("program:saved"))["programId"] == of["programId"]
    await coach.call("program:assign", **of, userId=athlete.id)
    await athlete.call("workout:save", sets=[{"exerciseId": drill["id"], "reps": 8, "weightKg": 9}])
    assert (await athlete.call("record:list"))["records"]

    await coach.call("exercise:update", exerciseId=drill["id"], measure="assisted")
    assert (await athlete.hear("history:changed"))["exerciseIds"] == [drill["id"]]
    assert [each["assisted"] for each in (await athlete.call("record:list"))["records"]] == [True]
    await coach.call("program:save", **of, **draft)
    await athlete.hear("program:saved")

    await athlete.call("user:block", userId=coach.id)
    await coach.call("program:save", **of, **draft, description="Still here")
    assert (await athlete.call("program:listAssignments"))["assignments"] == []
    with refused("not_found", "programId"):
        await athlete.call("program:get", **of)
    await world.settle(athlete)
    assert len(athlete.heard("program:saved")) == 1
