import asyncio
from contextlib import suppress

from rt.demo.socket import Refused
from tests.support.chat import check, coach_conversation, mirrors, new_tenant
from tests.support.world import new_id, new_word, refused

FENCE = {"type": "Polygon", "coordinates": [[[11, 48], [11.01, 48], [11, 48.01], [11, 48]]]}


async def test_nothing_passes_a_block_live_or_replayed(world):
    tenant, admin = await new_tenant(world)
    a, b, conversation = await world.pair(tenant=tenant)
    gym, workouts = await admin.call("gym:save", name="Gym", fence=FENCE), {}
    await a.say(conversation)
    for user in (a, b):
        workouts[user] = await user.call("workout:start", visibility="tenant")
        await user.call("gym:checkIn", gymId=gym["id"], lat=48.001, lon=11.001, visible=True)
    for user, other in [(a, b), (b, a)]:
        await user.call("room:join", room=workouts[other]["room"])
        await user.call("room:join", room=gym["room"])

    assert await a.call("user:block", userId=b.id) == {}
    marks = {}
    for user, other in [(a, b), (b, a)]:
        ended = await user.hear("match:ended")
        assert ended.keys() == {"room", "seq", "matchId", "conversationId"}
        assert (await user.hear("room:closed"))["room"] == workouts[other]["room"]
        assert (await user.hear("gym:memberLeft"))["userId"] == other.id
        marks[user] = len(user.socket.events), ended["seq"]

    for user, other in [(a, b), (b, a)]:
        for name, more in [
            ("chat:send", {"body": "hi", "clientId": new_id()}),
            ("chat:typing", {"typing": True}),
            ("chat:read", {"number": 1}),
            ("chat:delete", {"number": 1}),
            ("chat:reopen", {}),
            ("chat:history", {}),
            ("chat:get", {}),
        ]:
            with refused("not_found", "conversationId"):
                await user.call(name, conversationId=conversation, **more)
        with refused("not_found"):
            await user.call("room:join", room=workouts[other]["room"], since=0)
        assert await user.call("presence:get", userIds=[other.id]) == {"online": []}
        floor = (await user.call("room:join", room=gym["room"]))["state"]
        assert [member["userId"] for member in floor["members"]] == [user.id]
        squat = await user.exercise_id()
        await user.call("workout:log", workoutId=workouts[user]["id"], exerciseId=squat)
        for hidden in (True, False):
            await user.call("presence:setVisible", visible=not hidden)
            await user.call("gym:setVisible", visible=not hidden)

    await world.settle(a, b)
    for user, other in [(a, b), (b, a)]:
        heard, seq = marks[user]
        later = user.socket.events[heard:] + (await user.connect(since=seq)).events
        about_them = [name for name, data in later if other.id in str(data)]
        assert set(about_them) <= ({"user:blocked"} if user is a else set())
        assert not [name for name, _ in later if name.startswith("chat:")]


async def test_a_block_during_a_burst_lets_nothing_follow_its_event(world):
    a, b, conversation = await world.pair()
    await a.say(conversation)

    async def pester(device):
        with suppress(Refused):
            while True:
                await device.say(conversation)
                number = (await a.say(conversation))["number"]
                await device.call("chat:read", conversationId=conversation, number=number)

    devices = [b, await world.device(b, node=0)]
    pestering = asyncio.gather(*map(pester, devices))
    await a.hear("chat:message", lambda event: event["message"]["number"] > 10)
    await a.over_http("user:block", userId=b.id)
    await pestering
    await world.settle(a)
    names = [name for name, _ in a.socket.events]
    assert not [name for name in names[names.index("match:ended") :] if name.startswith("chat:")]


async def test_strangers_who_are_kept_apart_are_not_dealt_and_cannot_match(world):
    a, b, activity = await world.user(0), await world.user(1), new_word("a")
    await asyncio.gather(a.enter_deck(activity), b.enter_deck(activity))
    swipes = [await a.swipe_for(b), await b.swipe_for(a)]
    await a.call("user:block", userId=b.id)
    for user in (a, b):
        assert (await user.call("deck:get"))["cards"] == []
    await a.call("user:unblock", userId=b.id)
    assert [card["targetId"] for card in (await b.call("deck:get"))["cards"]] == [a.id]

    await b.call("user:block", userId=a.id)
    for user, swipe in zip((a, b), swipes, strict=True):
        assert (await user.call("deck:swipe", **swipe))["results"][0]["match"] is None


async def test_blocks_are_listed_for_their_maker_and_lifting_one_revives_no_match(world):
    a, b, _ = await world.pair()
    stranger = await world.user()
    apps = await mirrors(a, b)
    for other in (b, b, stranger):
        await a.call("user:block", userId=other.id)
    await b.call("user:unblock", userId=a.id)
    await check(apps)
    first = await a.call("user:listBlocks", limit=1)
    [second] = (await a.call("user:listBlocks", cursor=first["next"]))["blocks"]
    assert (first["blocks"][0]["userId"], second["name"]) == (stranger.id, b.username)
    assert apps[1].state["blocks"] == []

    await a.call("user:unblock", userId=b.id)
    await check(apps)
    assert apps[0].state["conversations"] == {}
    with refused("invalid", "userId"):
        await a.call("user:block", userId=a.id)
    for nobody in (new_id(), (await new_tenant(world))[1].id):
        with refused("not_found", "userId"):
            await a.call("user:block", userId=nobody)


async def test_unmatching_ends_the_match_and_leaves_a_coachs_conversation(world):
    a, b, conversation = await world.pair()
    workout = await a.call("workout:start", visibility="partners")
    await b.call("room:join", room=workout["room"])
    apps = await mirrors(a, b)
    for nobody in (a.id, new_id()):
        with refused("not_found", "userId"):
            await a.call("user:unmatch", userId=nobody)
    await world.sql("INSERT INTO conversations (user_a, user_b) VALUES ($1, $2)", a.id, b.id)
    await a.call("user:unmatch", userId=b.id)
    assert (await b.hear("match:ended"))["conversationId"] == conversation
    assert (await b.hear("room:closed"))["room"] == workout["room"]
    await check(apps)
    assert (await b.call("match:list"))["matches"] == []
    sql = "SELECT match_id FROM conversations WHERE $1 IN (user_a, user_b) AND closed_at IS NULL"
    assert [row[0] for row in await world.sql(sql, a.id)] == [None]


async def test_a_conversation_without_a_match_is_closed_while_either_blocks(world):
    coach, athlete = await asyncio.gather(world.user(0), world.user(1))
    conversation = await coach_conversation(world, coach, athlete)
    await coach.say(conversation)
    apps = await mirrors(coach, athlete)
    await athlete.call("user:block", userId=coach.id)
    await coach.call("user:block", userId=athlete.id)
    await athlete.call("user:unblock", userId=coach.id)
    with refused("not_found"):
        await athlete.say(conversation)
    await check(apps)
    await coach.call("user:unblock", userId=athlete.id)
    await athlete.say(conversation)
    await check(apps)
