from tests.support.chat import check, mirrors
from tests.support.world import new_id, new_word, refused


async def test_a_deleted_message_is_left_nowhere(world):
    a, b, conversation = await world.pair()
    before, secret = b.last_seq, new_word("secret")
    sent = await a.say(conversation, secret, "once")
    kept = await a.say(conversation, "kept")
    deletion = await a.call("chat:delete", conversationId=conversation, messageId=sent["id"])
    expected = {"conversationId": conversation, "messageId": sent["id"], "number": 1}
    assert deletion == {**expected, "senderId": a.id}
    assert (await b.hear("chat:deleted")).items() >= deletion.items()

    assert (await b.call("chat:history", conversationId=conversation))["messages"] == [kept]
    replay = await b.connect(since=before)
    names = [name for name, data in replay.events if "room" in data]
    assert names == ["room:skip", "chat:message", "chat:deleted"]
    with refused("not_found", "clientId"):
        await a.say(conversation, secret, "once")
    for table in ("messages", "room_events", "remembered_results"):
        assert await world.sql(f"SELECT FROM {table} t WHERE strpos(t::text, $1) > 0", secret) == []


async def test_only_the_sender_deletes_and_only_once(world):
    a, b, conversation = await world.pair()
    await a.say(conversation)
    first = {"conversationId": conversation, "number": 1}
    with refused("forbidden", "number"):
        await b.call("chat:delete", **first)
    with refused("not_found", "conversationId"):
        await (await world.user()).call("chat:delete", **first)
    with refused("not_found", "messageId"):
        await a.call("chat:delete", conversationId=conversation, messageId=new_id())
    for bad in ({"number": None}, {"messageId": new_id()}, {"number": 2**31}):
        with refused("invalid", "number"):
            await a.call("chat:delete", **{**first, **bad})
    deletion = await a.call("chat:delete", **first, clientId="d")
    assert await a.call("chat:delete", **first, clientId="d") == deletion
    with refused("not_found", "number"):
        await a.call("chat:delete", **first)


async def test_a_snapshot_and_the_events_since_make_the_new_snapshot(world):
    a, b, conversation = await world.pair()
    await a.say(conversation, "one")
    apps = await mirrors(a, b)
    for sender, body in [(a, "two"), (b, "three"), (a, "four"), (a, "five")]:
        await sender.say(conversation, body)
    await b.call("chat:read", conversationId=conversation, number=2)
    for number in (1, 4):
        await a.call("chat:delete", conversationId=conversation, number=number)
    await check(apps)
    await a.call("chat:delete", conversationId=conversation, number=5)
    await check(apps)
    details = await b.call("chat:get", conversationId=conversation)
    assert details == apps[1].state["conversations"][conversation]
    assert (details["lastMessageSnippet"], details["unreadCount"]) == ("three", 0)
