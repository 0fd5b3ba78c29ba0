import asyncio

from tests.support.world import eventually, refused


async def unread(user):
    return (await user.call("chat:list"))["conversations"][0]["unreadCount"]


async def test_a_message_reaches_both_and_nobody_else_and_stays_text(world):
    a, b, conversation = await world.pair()
    stranger = await world.user(1)
    body = '<b>\'; DROP TABLE "x" \\ %s $1 \u2028 🏋️\n' + "é" * 3960
    sent = await a.say(conversation, body)
    assert (sent["body"], sent["number"], sent["senderId"]) == (body, 1, a.id)
    for user in (a, b):
        event = await user.hear("chat:message")
        assert (event["room"], event["seq"], event["message"]) == (user.room, user.last_seq, sent)
    history = await b.call("chat:history", conversationId=conversation)
    assert history == {"messages": [sent], "hasMore": False}
    await world.settle(stranger)
    assert stranger.heard("chat:message") == []


async def test_a_stranger_finds_no_such_conversation(world):
    _, b, conversation = await world.pair()
    stranger = await world.user()
    for name, more in [
        ("chat:send", {"body": "hi", "clientId": "1"}),
        ("chat:typing", {"typing": True}),
        ("chat:read", {"number": 1}),
        ("chat:history", {}),
    ]:
        with refused("not_found", "conversationId"):
            await stranger.call(name, conversationId=conversation, **more)
    await world.settle(b)
    assert b.heard("chat:message") == b.heard("chat:typing") == []


async def test_typing_goes_to_the_partner_only_and_is_not_replayed(world):
    a, b, conversation = await world.pair()
    await a.call("chat:typing", conversationId=conversation, typing=True)
    expected = {"conversationId": conversation, "userId": a.id, "typing": True, "ttlMs": 6000}
    assert await b.hear("chat:typing") == expected
    await b.connect(since=0)
    await world.settle(a)
    assert a.heard("chat:typing") == b.heard("chat:typing") == []


async def test_unread_counts_agree_on_all_devices_and_receipts_never_go_back(world):
    a, b, conversation = await world.pair()
    watch = await world.device(b, node=0)
    for sender in (a, a, b, a, a):
        await sender.say(conversation)
    assert (await unread(a), await unread(b)) == (1, 4)

    receipt = await b.call("chat:read", conversationId=conversation, number=4)
    assert receipt == {"conversationId": conversation, "userId": b.id, "number": 4}
    assert await watch.call("chat:read", conversationId=conversation, number=2) == receipt
    with refused("invalid", "number"):
        await b.call("chat:read", conversationId=conversation, number=6)
    await world.settle(a, watch)
    assert len(a.heard("chat:read")) == len(watch.heard("chat:read")) == 1
    await b.connect()
    assert await unread(b) == await unread(watch) == 1


async def test_paging_during_sends_gives_each_message_once_in_live_order(world):
    a, b, conversation = await world.pair()
    await asyncio.gather(*(user.say(conversation) for user in (a, b) * 40))
    await world.sql(
        "UPDATE messages SET sent_at = to_timestamp(number % 3) WHERE conversation_id = $1",
        conversation,
    )
    paged, page = [], await b.call("chat:history", conversationId=conversation)
    assert len(page["messages"]) == 50
    while paged := page["messages"] + paged:
        if not page["hasMore"]:
            break
        await a.say(conversation)
        before = paged[0]["number"]
        page = await b.call("chat:history", conversationId=conversation, before=before, limit=7)
    await eventually(lambda: len(b.heard("chat:message")) >= 80)
    assert [m["id"] for m in paged] == [e["message"]["id"] for e in b.heard("chat:message")[:80]]


async def test_the_list_is_paged_with_the_latest_first(world):
    user = await world.user()
    conversations = [await world.match(user, await world.user(1)) for _ in range(3)]
    await user.say(conversations[0], "x" * 300)
    first = await user.call("chat:list", limit=2)
    rest = await user.call("chat:list", cursor=first["next"])
    listed = first["conversations"] + rest["conversations"]
    assert [c["id"] for c in listed] == [conversations[i] for i in (0, 2, 1)]
    assert [c["lastMessageSnippet"] for c in listed] == ["x" * 100, None, None]
    assert rest["next"] is None
