from tests.support.chat import new_tenant
from tests.support.groups import crew, send
from tests.support.world import refused


async def test_a_private_workout_in_a_message_can_be_opened_and_copied(world):
    a, b, chat = await world.pair()
    squat = await a.exercise_id()
    own = (await a.call("exercise:create", name="Sandbag Hug", measure="time"))["id"]
    sets = [
        {"exerciseId": squat, "reps": 10, "weightKg": 20, "kind": "warmup"},
        {"exerciseId": squat, "reps": 5, "weightKg": 100, "notes": "knee hurts"},
        {"exerciseId": own, "durationS": 30},
        {"exerciseId": squat, "reps": 3, "weightKg": 110},
    ]
    workout = await a.call("workout:save", name="Legs", notes="knee hurts", sets=sets)
    sent = await send(a, chat, workoutId=workout["id"])
    assert sent["body"] == "Shared a workout"
    assert sent["shared"] == {"kind": "workout", "id": workout["id"]}

    it = {"conversationId": chat, "number": 1}
    opened = await b.call("chat:getShared", **it)
    lifted = [{"reps": 5, "weightKg": 100}, {"reps": 3, "weightKg": 110}]
    expected = [("Back Squat", lifted), ("Sandbag Hug", [{"durationS": 30}])]
    assert [(each["name"], each["targets"]) for each in opened["exercises"]] == expected
    assert opened["name"] == "Legs" and "knee" not in str(opened)
    with refused("not_found"):
        await b.call("workout:get", workoutId=workout["id"])

    copy = await b.call("chat:copyShared", **it)
    assert [(each["name"], each["targets"]) for each in copy["exercises"]] == expected
    again = await b.call("chat:copyShared", name="Mine", **it)
    [theirs] = (await b.call("exercise:list", personal=True))["exercises"]
    assert [each["exerciseId"] for each in again["exercises"]] == [squat, theirs["id"]]

    await a.call("workout:delete", workoutId=workout["id"])
    with refused("not_found", "number"):
        await b.call("chat:getShared", **it)
    started = await b.call("workout:start", templateId=copy["id"])
    assert [each["sets"] for each in started["planned"]] == [[5, 3], [0]]


async def test_a_shared_template_follows_the_rules_and_ends_with_access(world):
    tenant, admin = await new_tenant(world)
    group, owner, sender, blocker = await crew(world, 3, tenant)
    await admin.call("words:set", words=["darn"])
    rude = (await sender.call("exercise:create", name="Darn lift"))["id"]
    exercises = [{"exerciseId": rude, "sets": [5], "notes": "slowly"}]
    template = await sender.call("template:save", name="Darn day", exercises=exercises)
    with refused("not_found", "templateId"):
        await send(owner, group, templateId=template["id"])
    await send(sender, group, body="Try this", templateId=template["id"])

    it = {"conversationId": group, "number": 1}
    for name in ("chat:getShared", "chat:copyShared"):
        answer = await owner.call(name, **it)
        assert "Darn" not in str(answer) and answer["exercises"][0]["notes"] == "slowly"
    await owner.call("chat:report", **it)
    [report] = (await admin.call("moderation:listReports"))["reports"]
    assert report["evidence"]["messages"][0]["shared"]["words"] == "Darn day\nDarn lift: slowly"

    await blocker.call("user:block", userId=sender.id)
    with refused("not_found"):
        await blocker.call("chat:getShared", **it)
    await sender.call("user:block", userId=owner.id)
    assert "Darn day" in str(await owner.call("group:review", groupId=group))
    await sender.call("user:unblock", userId=owner.id)
    await sender.call("group:leave", groupId=group)
    with refused("not_found"):
        await owner.call("chat:getShared", **it)
