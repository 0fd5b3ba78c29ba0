"""The release's nodes and worker keep serving until `spotter migrate --finish`."""

import asyncio
from itertools import count

import pytest

from handlers.clean_up import clean_up
from handlers.core.services import open_services
from handlers.core.transactions import write_as_system
from storage.errors import Refusal, StartupError
from storage.migrate import is_finished, migrate
from tests.support.personal_data import full_life, tables_with, until_erased
from tests.support.world import eventually, new_id, new_word, refused

OLD, NEW = 0, 1


async def start(child):
    child.start()
    await asyncio.to_thread(child.wait_until_ready)


async def go_half_way(world):
    await migrate(world.deployment.database_url)
    assert not await is_finished(world.deployment.database_url)
    await start(world.deployment.nodes[NEW])


async def replayed(world, user, node):
    device = await world.device(user, node, connect=False)
    await device.connect(since=0)
    await device.socket.close()
    return [(name, data) for name, data in device.socket.events if "room" in data]


async def test_one_conversation_lives_through_both_steps(old_world, release):
    world, deployment = old_world, old_world.deployment
    a, b, conversation = await world.pair(nodes=(OLD, OLD))
    upgrade = asyncio.create_task(go_half_way(world))
    for number in count(1):
        assert (await a.say(conversation, f"during {number}"))["number"] == number
        await b.call("chat:read", conversationId=conversation, number=number)
        if upgrade.done():
            break
    await upgrade

    new_a, new_b = await world.device(a, NEW), await world.device(b, NEW)
    sent = []
    for sender, twin, receiver in ((a, new_a, new_b), (new_b, b, a)):
        await sender.call("chat:typing", conversationId=conversation, typing=True)
        await receiver.hear("chat:typing")
        sent.append(message := await sender.say(conversation, "across", "same"))
        assert await twin.say(conversation, "across", "same") == message
        await receiver.hear("chat:message", lambda e, message=message: e["message"] == message)
        receipt = {"conversationId": conversation, "number": message["number"], "clientId": "read"}
        first = await receiver.call("chat:read", **receipt)
        await sender.hear("chat:read", lambda e, first=first: e.items() >= first.items())
        assert await (b if receiver is new_b else new_a).call("chat:read", **receipt) == first
    secret = await new_a.say(conversation, new_word("secret"))
    await a.call("chat:delete", conversationId=conversation, number=secret["number"])
    assert await tables_with(world, secret["body"]) == set()
    typo = await a.say(conversation, new_word("typo"), "typo")
    correction = {"conversationId": conversation, "number": typo["number"], "body": "corrected"}
    for name, payload in (("chat:edit", correction), ("group:create", {"name": "Crew"})):
        with refused("forbidden"):
            await new_a.call(name, **payload)
    before = await replayed(world, b, OLD)
    assert before == await replayed(world, b, NEW)

    for child, what in ((deployment.workers[0], "worker"), (deployment.nodes[OLD], "node")):
        with pytest.raises(StartupError, match=f"A {what} of the previous release"):
            await migrate(deployment.database_url, finish=True)
        await asyncio.to_thread(child.stop)
    deployment.workers = [deployment.child("worker", "new worker")]
    deployment.workers[0].start()
    await eventually(lambda: "working" in deployment.workers[0].log.read_text())
    await migrate(deployment.database_url, finish=True)
    assert await is_finished(deployment.database_url)

    # The new node has run throughout, and from now on stores a message's text once.
    assert await new_a.say(conversation, "across", "same") == sent[0]
    last = await new_a.say(conversation, word := new_word("once"))
    await new_b.hear("chat:message", lambda event: event["message"] == last)
    assert await tables_with(world, word) == {"messages.body"}
    *earlier, (_, event) = await replayed(world, b, NEW)
    assert (earlier, event["message"]) == (before, last)
    # The release left copies of its messages' text, and an edit reaches them.
    corrected = await new_a.call("chat:edit", **correction)
    assert await new_a.say(conversation, typo["body"], "typo") == corrected
    assert await tables_with(world, typo["body"]) == set()
    assert (await replayed(world, b, NEW))[-3][1] == before[-1][1] | {"message": corrected}
    assert deployment.new_errors() == []

    env = {**deployment.env, "PORT": str(deployment.ports[OLD]), "REQUIRE_VERIFIED_EMAIL": "false"}
    code, output = await asyncio.to_thread(release.python, env, "-m", "rt", "serve")
    assert code != 0 and "upgraded past this release" in output


async def test_an_age_range_waits_for_the_finish_and_then_covers_those_from_before(old_world):
    world, deployment = old_world, old_world.deployment
    old, young, me = await asyncio.gather(*(world.user(OLD) for _ in range(3)))
    for user, year in ((old, 1960), (young, 2000), (me, 1990)):
        await user.enter_deck("gym", profile={"birthDate": f"{year}-01-01"})
    await go_half_way(world)
    await me.enter_deck("gym", maxDistanceKm=30)
    me = await world.device(me, NEW)
    with refused("forbidden"):
        await me.enter_deck("gym", minAge=60)
    for child in (deployment.workers[0], deployment.nodes[OLD]):
        await asyncio.to_thread(child.stop)
    await migrate(deployment.database_url, finish=True)
    await me.enter_deck("gym", minAge=60)
    assert [card["targetId"] for card in (await me.call("deck:get"))["cards"]] == [old.id]
    assert deployment.new_errors() == []


async def test_half_way_each_release_honours_the_others_blocks(old_world):
    world = old_world
    await go_half_way(world)
    for athletes, watchers in ((OLD, NEW), (NEW, OLD)):
        athlete, watcher, conversation = await world.pair(nodes=(athletes, watchers))
        workout = await athlete.call("workout:start", visibility="partners")
        # The watcher's other phone comes and goes on the other release.
        passing = await world.device(watcher, athletes)
        for phone in (passing, watcher):
            await phone.call("room:join", room=workout["room"])
        await passing.call("room:leave", room=workout["room"])
        one_set = {"workoutId": workout["id"], "exerciseId": await athlete.exercise_id(), "reps": 5}
        await athlete.call("workout:log", **one_set)
        await watcher.hear("workout:set")
        if athletes == NEW:
            visits = "SELECT FROM room_guests WHERE room = $1 AND cardinality(visits) = 1"
            await eventually(lambda: world.sql(visits, workout["room"]))  # noqa: B023

        await athlete.call("user:block", userId=watcher.id)
        await watcher.hear("room:closed")
        await athlete.call("workout:log", **one_set)
        with refused("not_found"):
            await watcher.say(conversation)
        with refused("not_found"):
            await watcher.call("chat:typing", conversationId=conversation, typing=True)
        await world.settle(watcher)
        assert len(watcher.heard("workout:set")) == 1
    assert world.deployment.new_errors() == []


async def test_half_way_the_releases_worker_prunes_and_erases(old_world, release):
    world, deployment = old_world, old_world.deployment
    life = await full_life(world, released=True)
    await go_half_way(world)
    user, partner = [await world.device(each, NEW) for each in (life.user, life.partner)]
    await user.say(life.conversation_id, f"from the new node: {life.marker}")
    await partner.call("room:join", room=life.partners_workout["room"])

    await world.sql("UPDATE room_events SET created_at = now() - interval '8 days' WHERE seq < 3")
    await world.sql("UPDATE room_guests SET seen_at = now() - interval '8 days'")
    rows = "SELECT (SELECT count(*) FROM room_events WHERE seq >= 3), count(*) FROM room_guests"
    kept = await world.sql(rows)
    await release.run_schedule(deployment, "handlers.clean_up", "clean_up")
    assert not await world.sql("SELECT FROM room_events WHERE seq < 3")
    async with open_services(deployment.settings()) as services:
        await clean_up(services)
        with pytest.raises(Refusal, match="spotter migrate --finish"):
            await write_as_system(services, lambda work: work.require_finished_upgrade("This"))
    assert await world.sql(rows) == kept

    await user.request("DELETE", "/api/users/deleteself")
    await world.sql("UPDATE deletions SET erase_at = now()")
    await release.run_schedule(deployment, "handlers.personal_data.erasure", "erase_due")
    await until_erased(world, user)
    await partner.hear("user:erased")
    assert await tables_with(world, life.marker) == set()
    await partner.call("workout:start", clientId=new_id())
    assert deployment.new_errors() == []
