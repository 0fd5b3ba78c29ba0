"""Changing a decision, taking it back, and meeting someone again."""

import asyncio

from tests.support.world import eventually, new_id, new_word, refused


async def neighbours(world, count, node=None):
    activity = new_word()
    people = await asyncio.gather(*(world.user(node or n % 2) for n in range(count)))
    await asyncio.gather(*(user.enter_deck(activity) for user in people))
    return people


async def dealt(user):
    return {card["targetId"] for card in (await user.call("deck:get"))["cards"]}


async def hand_of(user):
    """Deals a deck, and gives a function that swipes its cards in one batch."""
    deck = await user.call("deck:get")
    cards = {card["targetId"]: card["id"] for card in deck["cards"]}

    async def swipe(*decisions):
        items = [{"cardId": cards[p.id], "decision": d, "clientId": new_id()} for p, d in decisions]
        answer = await user.call("deck:swipe", deckToken=deck["deckToken"], items=items)
        return answer["results"][-1]["match"]

    return swipe


async def test_a_later_yes_replaces_a_no(world):
    me, earlier, later, batched = await neighbours(world, 4)
    swipe = await hand_of(me)
    await earlier.swipe(me)
    for other in (earlier, later):
        assert await swipe((other, "no")) is None
    assert (await swipe((earlier, "yes")))["partner"]["id"] == earlier.id
    assert await swipe((later, "yes")) is None
    assert await swipe((batched, "no"), (batched, "yes")) is None
    assert await later.swipe(me) and await batched.swipe(me)


async def test_a_later_no_replaces_a_yes_but_never_undoes_a_match(world):
    me, dropped, partner = await neighbours(world, 3)
    swipe = await hand_of(me)
    await swipe((dropped, "yes"), (partner, "yes"))
    await swipe((dropped, "no"))
    assert await dropped.swipe(me) is None
    match = await partner.swipe(me)
    await swipe((partner, "no"))
    [listed] = (await me.call("match:list"))["matches"]
    assert listed["matchId"] == match["matchId"]
    await partner.say(match["conversationId"])


async def test_a_repeat_of_the_no_does_not_undo_its_correction(world):
    me, other = await neighbours(world, 2)
    swipe, no = await hand_of(me), await me.swipe_for(other, "no")
    await me.call("deck:swipe", **no)
    await swipe((other, "yes"))
    await me.call("deck:swipe", **no)
    assert await other.swipe(me)


async def test_undo_goes_back_swipe_by_swipe_and_once_for_a_client_id(world):
    me, *others = await neighbours(world, 4)
    swipe = await hand_of(me)
    decisions = list(zip(others, ("no", "yes", "no"), strict=True))
    await swipe(*decisions)
    with refused("conflict", "targetId"):
        await me.call("deck:undo", targetId=others[0].id)
    back = set()
    for other, decision in reversed(decisions):
        assert await dealt(me) == back
        for _ in range(2):
            undone = await me.call("deck:undo", clientId=other.id)
            assert undone == {"targetId": other.id, "decision": decision}
        back.add(other.id)
    with refused("not_found"):
        await me.call("deck:undo")
    assert await others[1].swipe(me) is None
    assert await swipe((others[1], "yes"))


async def test_neither_half_of_a_match_can_be_undone(world):
    a, b, _ = await world.pair()
    for _ in range(2):
        for user in (a, b):
            with refused("conflict"):
                await user.call("deck:undo")
        await a.call("user:block", userId=b.id)
        await a.call("user:unblock", userId=b.id)
    assert await dealt(a) == await dealt(b) == set()


async def test_an_undo_and_the_others_yes_never_both_win(world):
    me, *others = await neighbours(world, 5)
    for other in others:
        theirs = await other.swipe_for(me)
        await me.swipe(other)
        undone, answer = await asyncio.gather(
            me.call("deck:undo"), other.call("deck:swipe", **theirs), return_exceptions=True
        )
        assert isinstance(undone, dict) == (answer["results"][0]["match"] is None)


async def test_those_passed_over_thirty_days_ago_return_once_nobody_new_is_left(world):
    me, old, recent, liked, blocker, hidden, new = await neighbours(world, 7)
    swipe = await hand_of(me)
    await swipe((liked, "yes"), *((other, "no") for other in (old, recent, blocker, hidden)))
    await blocker.call("user:block", userId=me.id)
    await hidden.call("profile:update", visible=False)
    await world.sql(
        """
        UPDATE swipes SET created_at = now() - interval '720 hours'
            + CASE target_id WHEN $2 THEN interval '1 hour' ELSE interval '-1 hour' END
        WHERE user_id = $1
        """,
        me.id,
        recent.id,
    )
    assert await dealt(me) == {new.id}
    await me.swipe(new, "no")
    assert await dealt(me) == {old.id}
    await me.swipe(old, "no")
    assert (await me.call("deck:get"))["reason"] == "nobody_in_range"


async def test_someone_who_returns_can_match_and_a_former_partner_does_not_return(world):
    async with world.deployment.local_node(DECK_RETURN_AFTER="1s"):
        me, former, other = await neighbours(world, 3, node=-1)
        swipe = await hand_of(me)
        await swipe((former, "yes"))
        await former.swipe(me)
        await swipe((former, "no"), (other, "no"))
        await other.swipe(me)
        assert await eventually(lambda: dealt(me)) == {other.id}
        assert await me.swipe(other)
