import asyncio
from datetime import UTC, datetime, timedelta

from handlers.partners import deck_token
from tests.support.world import new_id, new_word, refused


async def test_a_profile_changes_field_by_field_and_needs_eighteen_years(world):
    user = await world.user()
    await user.call("profile:update", name="Sam", gender="FEMALE")
    today = datetime.now(UTC).date()
    birthday = today.replace(year=today.year - 18, day=min(today.day, 28))
    profile = await user.call("profile:update", birthDate=str(birthday))
    assert (profile["name"], profile["gender"], profile["age"]) == ("Sam", "female", 18)
    with refused("invalid", "birthDate"):
        await user.call("profile:update", birthDate=str(birthday + timedelta(days=4)))


async def test_the_exact_point_is_kept_nowhere(world):
    user = await world.user()
    stored = await user.call("location:set", lat=48.137154, lon=11.576124, clientId="fix")
    assert (stored["lat"], stored["lon"]) != (48.137154, 11.576124)
    assert abs(stored["lat"] - 48.137154) < 0.005
    # Another point of the cell has the same fingerprint, so that cannot be searched for the first.
    nearby = {"lat": stored["lat"] + 0.001, "lon": stored["lon"] - 0.001}
    assert await user.call("location:set", **nearby, clientId="fix") == stored
    [row] = await world.sql("SELECT lat, lon FROM locations WHERE user_id = $1", user.id)
    assert tuple(row) == (stored["lat"], stored["lon"])


async def test_two_yeses_open_a_conversation_and_a_no_tells_nobody(world):
    a, b, c = await asyncio.gather(world.user(0), world.user(1), world.user(1))
    activity = new_word()
    for user in (a, b, c):
        await user.enter_deck(activity)
    assert await a.swipe(b) is None
    assert await a.swipe(c) is None
    assert await c.swipe(a, "no") is None
    match = await b.swipe(a)

    assert (await b.hear("match:new"))["match"] == match
    assert match["partner"]["id"] == a.id
    assert (await a.hear("match:new"))["match"]["partner"]["name"] == b.username
    [listed] = (await a.call("chat:list"))["conversations"]
    assert listed["id"] == match["conversationId"]
    assert (await a.call("deck:get"))["cards"] == []
    await world.settle(c)
    assert c.heard("match:new") == []


async def test_simultaneous_yeses_on_two_nodes_make_exactly_one_match(world):
    activity = new_word()
    left = [await world.user(0) for _ in range(4)]
    right = [await world.user(1) for _ in range(4)]
    await asyncio.gather(*(user.enter_deck(activity) for user in left + right))
    for a in left:
        for b in right:
            swipes = await a.swipe_for(b), await b.swipe_for(a)
            answers = await asyncio.gather(
                a.call("deck:swipe", **swipes[0]), b.call("deck:swipe", **swipes[1])
            )
            assert sum(answer["results"][0]["match"] is not None for answer in answers) == 1
    await world.settle(*left, *right)
    for user in left + right:
        assert len(user.heard("match:new")) == 4


async def test_a_repeated_swipe_has_one_effect_and_the_same_result(world):
    a, b = await world.user(0), await world.user(1)
    watch, activity = await world.device(a, node=1), new_word()
    await asyncio.gather(a.enter_deck(activity), b.enter_deck(activity))
    await b.swipe(a)
    swipe = await a.swipe_for(b)
    first, second = await asyncio.gather(*(p.call("deck:swipe", **swipe) for p in (a, watch)))
    assert first == second and first["results"][0]["match"]
    swipe["items"][0]["decision"] = "no"
    with refused("conflict"):
        await a.call("deck:swipe", **swipe)
    await world.settle(b)
    assert len(b.heard("match:new")) == 1


async def test_swipes_need_ones_own_live_deck_and_apply_whole(world, monkeypatch):
    async with world.deployment.local_node():
        a, b, activity = await world.user(-1), await world.user(1), new_word()
        await asyncio.gather(a.enter_deck(activity), b.enter_deck(activity))
        await b.swipe(a)
        swipe = await a.swipe_for(b)
        with refused("not_found", "deckToken"):
            await b.call("deck:swipe", **swipe)
        swipe["items"].append({"cardId": b.id, "decision": "yes", "clientId": new_id()})
        with refused("invalid", "items[1].cardId"):
            await a.call("deck:swipe", **swipe)
        monkeypatch.setattr(deck_token, "LIFETIME", -1)
        with refused("expired", "deckToken"):
            await a.swipe(b)
        await world.settle(a, b)
        assert a.heard("match:new") == b.heard("match:new") == []
