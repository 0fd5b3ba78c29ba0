from uuid import UUID

from storage.chat import lifecycle
from tests.support.studios import log_set, studio, watched_workout
from tests.support.world import refused


async def coached(world):
    _, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    begun = await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    return admin, coach, athlete, begun["conversationId"]


async def test_an_offer_shows_nothing_until_it_is_accepted(world):
    _, coach, athlete = await studio(world, "coach", "athlete")
    workout = await athlete.call("workout:start", name="Legs")
    await coach.call("coaching:offer", username=athlete.username.upper())
    assert (await athlete.hear("coaching:offered"))["coach"]["id"] == coach.id
    for user, other in [(coach, athlete), (athlete, coach)]:
        [offer] = (await user.call("coaching:listOffers"))["offers"]
        assert offer["person"]["id"] == other.id
    with refused("not_found"):
        await coach.call("room:join", room=workout["room"])
    with refused("not_found", "coachId"):
        await coach.call("coaching:accept", coachId=athlete.id)

    chat = (await athlete.call("coaching:accept", coachId=coach.id))["conversationId"]
    assert (await coach.hear("coaching:started"))["conversationId"] == chat
    [entry] = (await coach.call("coaching:listAthletes"))["athletes"]
    assert (entry["athlete"]["id"], entry["conversationId"]) == (athlete.id, chat)
    assert entry["liveWorkout"]["name"] == "Legs"
    assert (await athlete.call("coaching:listOffers"))["offers"] == []
    [mine] = (await athlete.call("coaching:listCoaches"))["coaches"]
    assert mine["coach"]["id"] == coach.id

    await coach.call("room:join", room=entry["liveWorkout"]["room"])
    logged = await log_set(athlete, workout)
    assert (await coach.hear("workout:set"))["set"]["id"] == logged["id"]
    await athlete.call("workout:finish", workoutId=workout["id"])
    [entry] = (await coach.call("coaching:listAthletes"))["athletes"]
    assert (entry["liveWorkout"], entry["lastWorkoutAt"]) == (None, workout["startedAt"])

    await coach.say(chat, "Good depth.")
    assert (await athlete.hear("chat:message"))["expiresAt"] is None
    assert (await athlete.call("chat:get", conversationId=chat))["matchId"] is None


async def test_a_declined_offer_cannot_be_accepted(world):
    _, coach, athlete = await studio(world, "coach", "athlete")
    await coach.call("coaching:offer", athleteId=athlete.id)
    await athlete.call("coaching:end", coachId=coach.id)
    await coach.hear("coaching:ended")
    with refused("not_found"):
        await athlete.call("coaching:accept", coachId=coach.id)
    await athlete.call("user:block", userId=coach.id)
    with refused("not_found", "athleteId"):
        await coach.call("coaching:offer", athleteId=athlete.id)


async def test_the_end_closes_the_room_the_chat_and_the_programs_on_another_node(world, services):
    _, coach, athlete, chat = await coached(world)
    workout = await watched_workout(athlete, coach)
    drill = [{"exerciseId": await coach.exercise_id(), "sets": [5]}]
    template = await coach.call("template:save", name="A", exercises=drill)
    days = [{"week": 1, "day": 1, "templateId": template["id"]}]
    program = await coach.call("program:save", name="Base", days=days)
    given = await coach.call("program:assign", programId=program["id"], userId=athlete.id)
    await athlete.call("coaching:end", coachId=coach.id)
    assert (await athlete.hear("program:unassigned"))["assignmentId"] == given["id"]
    with refused("not_found"):
        await athlete.call("program:get", programId=program["id"])
    await log_set(athlete, workout)

    assert (await coach.hear("room:closed"))["room"] == workout["room"]
    assert (await coach.hear("chat:closed"))["conversationId"] == chat
    await world.settle(coach)
    assert coach.heard("workout:set") == []
    with refused("not_found"):
        await coach.call("analytics:get", userId=athlete.id)
    with refused("not_found"):
        await coach.say(chat)

    aged = "UPDATE conversations SET closed_at = now() - interval '31 days' WHERE id = $1"
    await world.sql(aged, UUID(chat))
    async with services.database.connection() as db:
        await lifecycle.advance(db, lifecycle.PURGE, [UUID(chat)])
    assert await world.sql("SELECT FROM conversations WHERE id = $1", UUID(chat)) == []


async def test_a_coach_who_loses_the_role_loses_the_athletes(world):
    admin, coach, athlete, _ = await coached(world)
    workout = await watched_workout(athlete, coach)
    await admin.call("member:setRole", userId=coach.id, role="athlete")
    assert (await coach.hear("room:closed"))["room"] == workout["room"]
    assert (await athlete.hear("coaching:ended"))["coachId"] == coach.id
    with refused("forbidden"):
        await coach.call("coaching:listAthletes")
    await admin.call("member:setRole", userId=coach.id, role="coach")
    assert (await coach.call("coaching:listAthletes"))["athletes"] == []


async def test_a_block_suspends_coaching_and_an_end_meanwhile_is_final(world):
    _, coach, athlete, chat = await coached(world)
    await athlete.call("user:block", userId=coach.id)
    assert (await coach.call("coaching:listAthletes"))["athletes"] == []
    await athlete.call("user:unblock", userId=coach.id)
    [entry] = (await coach.call("coaching:listAthletes"))["athletes"]
    assert entry["conversationId"] == chat

    await athlete.call("user:block", userId=coach.id)
    await athlete.call("coaching:end", coachId=coach.id)
    await athlete.call("user:unblock", userId=coach.id)
    assert (await coach.call("chat:list"))["conversations"] == []


async def test_two_who_coach_each_other_share_a_chat_until_both_stop(world):
    admin, coach, _, _ = await coached(world)
    first = await admin.call("coaching:assign", coachId=coach.id, athleteId=admin.id)
    second = await admin.call("coaching:assign", coachId=admin.id, athleteId=coach.id)
    assert first["conversationId"] == second["conversationId"]
    await coach.call("coaching:end", athleteId=admin.id)
    await coach.say(first["conversationId"])
    await coach.call("coaching:end", coachId=admin.id)
    with refused("not_found"):
        await coach.say(first["conversationId"])
