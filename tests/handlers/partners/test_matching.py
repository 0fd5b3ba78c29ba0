import asyncio
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

import jwt

from handlers.partners import deck_token
from handlers.partners.deck import MAX_CARDS
from tests.support.world import PASSWORD, new_id, new_word, refused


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


async def test_a_repeat_returns_its_match_after_the_token_expired_or_under_a_new_id(
    world, services
):
    a, b, activity = await world.user(0), await world.user(1), new_word()
    await asyncio.gather(a.enter_deck(activity), b.enter_deck(activity))
    await b.swipe(a)
    swipe = await a.swipe_for(b)
    first = await a.call("deck:swipe", **swipe)
    assert first["results"][0]["match"]["partner"]["id"] == b.id

    claims = jwt.decode(swipe["deckToken"], options={"verify_signature": False})
    expired = jwt.encode({**claims, "exp": 1}, services.secret("deck"))
    assert await a.call("deck:swipe", **{**swipe, "deckToken": expired}) == first
    swipe["items"][0]["clientId"] = new_id()
    with refused("expired", "deckToken"):
        await a.call("deck:swipe", **{**swipe, "deckToken": expired})
    assert await a.call("deck:swipe", **swipe) == first
    await world.settle(b)
    assert len(b.heard("match:new")) == 1


async def test_people_who_blocked_or_left_since_the_deal_neither_match_nor_fail_the_batch(world):
    activity = new_word()
    viewer, *others = await asyncio.gather(*(world.user(n % 2) for n in range(5)))
    blocker, banned, erased, keen = others
    await asyncio.gather(*(user.enter_deck(activity) for user in (viewer, *others)))
    await asyncio.gather(*(user.swipe(viewer) for user in others))
    deck = await viewer.call("deck:get")
    await blocker.call("user:block", userId=viewer.id)
    await world.sql("UPDATE users SET status = 'banned' WHERE id = $1", banned.id)
    await world.sql("DELETE FROM users WHERE id = $1", erased.id)

    items = [{"cardId": c["id"], "decision": "yes", "clientId": new_id()} for c in deck["cards"]]
    results = (await viewer.call("deck:swipe", deckToken=deck["deckToken"], items=items))["results"]
    assert len(results) == 4
    assert [r["match"]["partner"]["id"] for r in results if r["match"]] == [keen.id]
    await world.settle(blocker)
    assert blocker.heard("match:new") == []


async def test_the_token_of_a_full_deck_is_accepted(world, services):
    user, gone = await world.user(), [uuid4() for _ in range(MAX_CARDS)]
    deal = deck_token.Deal.new(services.secret("deck"), UUID(user.id), gone)
    items = [{"cardId": str(deal.card_id(p)), "decision": "no", "clientId": new_id()} for p in gone]
    assert len((await user.call("deck:swipe", deckToken=deal.token, items=items))["results"]) == 100


async def test_an_old_list_of_partners_plus_the_matches_since_equals_a_new_one(world):
    a, b, _ = await world.pair()
    c, d = await asyncio.gather(world.user(0), world.user(1))
    old = await a.request("GET", "/api/bootstrap/get")
    await world.match(a, c)
    await world.match(d, a)
    await a.connect(old["seq"])
    partners = {chat["id"]: chat["partner"] for chat in old["conversations"]}
    partners |= {e["match"]["conversationId"]: e["match"]["partner"] for e in a.heard("match:new")}
    new = await a.request("GET", "/api/bootstrap/get")
    assert partners == {chat["id"]: chat["partner"] for chat in new["conversations"]}
    assert {partner["id"] for partner in partners.values()} == {b.id, c.id, d.id}


async def test_a_match_is_pushed_once_to_the_one_who_said_yes_first(deploy):
    # Without a worker, pushes stay queued.
    world = deploy(nodes=1, workers=0, REQUIRE_VERIFIED_EMAIL="false")
    a, b = world.phone(), world.phone()
    for user in (a, b):
        account = {"username": user.username, "email": user.email, "password": PASSWORD}
        await user.request("POST", "/api/users/create", json=account)
        await user.sign_in(user.username, PASSWORD)
        await user.connect()
    await world.sql("INSERT INTO push_tokens (login_id, token) SELECT id, id FROM logins")
    conversation_id = await world.match(a, b)
    [push] = await world.sql(
        "SELECT user_id::text, topic, content FROM pushes JOIN logins l ON l.id = login_id"
    )
    assert (push["user_id"], push["topic"]) == (a.id, "match")
    assert b.username not in push["content"] and conversation_id in push["content"]
