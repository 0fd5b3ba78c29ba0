"""What sharing commits must not change: order, blocks, repeats, and standing a slow database."""

import asyncio
import random

import pytest

from handlers.core import facts
from handlers.partners.swipes import Matched
from storage.errors import Refusal
from tests.support.personal_data import tables_with
from tests.support.proxy import Proxy
from tests.support.world import new_id, new_word, refused


async def converse(writer, reader, conversation, turns):
    for number in range(1, turns + 1):
        await writer.call("chat:typing", conversationId=conversation, typing=True)
        await writer.say(conversation)
        await writer.call("chat:typing", conversationId=conversation, typing=False)
        await reader.call(
            "chat:read", conversationId=conversation, number=number, clientId=new_id()
        )
        writer, reader = reader, writer


async def test_nothing_is_refused_while_postgres_is_slow(world):
    people = await asyncio.gather(*(world.user(connect=False) for _ in range(17)))
    async with (
        Proxy(world.deployment.database_url) as postgres,
        world.deployment.local_node(DATABASE_URL=postgres.url, MAX_SOCKETS_PER_USER="20"),
    ):
        phones = await asyncio.gather(*(world.device(person, -1) for person in people))
        pairs = [(a, b, await world.match(a, b)) for a in phones[:8] for b in phones[8:16]]
        jitter = random.Random(1)
        postgres.delay = lambda: jitter.uniform(0, 0.07)
        await asyncio.gather(*(converse(*pair, turns=2) for pair in pairs))
        postgres.delay = None
        await world.settle(*phones)
        assert {len(phone.heard("chat:read")) for phone in phones[:16]} == {16}
        assert not phones[16].heard("chat:typing")


async def test_no_typing_passes_once_a_block_is_acknowledged(world):
    a, b, conversation = await world.pair()
    typing = {"conversationId": conversation, "typing": True}
    await a.call("chat:typing", **typing)
    await a.say(conversation)
    await b.hear("chat:typing")
    await b.call("user:block", userId=a.id)
    for user in (a, b):
        for name, payload in (
            ("chat:typing", typing),
            ("chat:read", {"conversationId": conversation, "number": 1}),
            ("chat:send", {"conversationId": conversation, "body": "x", "clientId": new_id()}),
        ):
            with refused("not_found", "conversationId"):
                await user.call(name, **payload)
    await world.settle(a, b)
    assert (len(a.heard("chat:typing")), len(b.heard("chat:typing"))) == (0, 1)


async def test_a_burst_of_hot_and_ordinary_calls_takes_effect_in_its_order(world):
    a, b, conversation = await world.pair()
    chat = {"conversationId": conversation}
    calls = [
        ("chat:typing", {**chat, "typing": True}),
        ("chat:send", {**chat, "body": "one", "clientId": "1"}),
        ("chat:send", {**chat, "body": "one", "clientId": "1"}),
        ("chat:read", {**chat, "number": 1, "clientId": "1"}),
        ("chat:delete", {**chat, "number": 1}),
        ("chat:send", {**chat, "body": "two", "clientId": "2"}),
        ("chat:read", {**chat, "number": 2}),
        ("chat:typing", {**chat, "typing": False}),
    ]
    start = len(b.socket.events)
    answers = await asyncio.gather(*[await a.socket.emit(name, payload) for name, payload in calls])
    assert [answer["ok"] or answer["error"]["code"] for answer in answers] == [
        *(True, True, True, "conflict", True, True, True, True)
    ]
    await b.hear("chat:typing", lambda event: not event["typing"])
    heard = [name[5:] for name, _ in b.socket.events[start:] if name.startswith("chat:")]
    assert heard == ["typing", "message", "deleted", "message", "read", "typing"]


@pytest.mark.parametrize("body", ["@1 86400", 'a "quote" \\ and\na line', "卧推 🏋️"])
async def test_a_message_is_stored_once_and_replays_as_it_was_sent(world, body):
    a, b, conversation = await world.pair()
    since, word = b.last_seq, new_word("once")
    first = await a.say(conversation, f"{body} {word}", "id")
    live = await b.hear("chat:message")
    await a.say(conversation, "This moves the conversation's expiry.")
    assert await tables_with(world, word) == {"messages.body"}
    assert await a.say(conversation, f"{body} {word}", "id") == first
    await b.connect(since=since)
    assert b.heard("chat:message")[0] == live


async def test_a_reaction_shares_its_facts_transaction(world, monkeypatch):
    async def refuse(work, fact: Matched) -> None:
        assert await work.db.fetch("SELECT FROM matches WHERE id = $1", fact.match_id)
        raise Refusal("forbidden", "No more matches today.")

    async with world.deployment.local_node():
        a, b, activity = await world.user(), await world.user(-1), new_word("a")
        await asyncio.gather(a.enter_deck(activity), b.enter_deck(activity))
        await a.swipe(b)
        yes = await b.swipe_for(a)
        with monkeypatch.context() as patch, refused("forbidden"):
            patch.setitem(facts.REACTIONS, Matched, [refuse])
            await b.call("deck:swipe", **yes)
        await world.settle(a, b)
        assert a.heard("match:new") == b.heard("match:new") == []
        assert (await b.call("deck:swipe", **yes))["results"][0]["match"]
