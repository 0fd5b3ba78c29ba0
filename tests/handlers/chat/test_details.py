"""Replies, edits, reactions and search."""

import asyncio

from tests.support.chat import backdate, new_tenant
from tests.support.groups import crew, history, send
from tests.support.personal_data import tables_with
from tests.support.world import new_id, new_word, refused


async def test_a_reply_is_the_same_sent_heard_repeated_replayed_and_read(world):
    a, b, chat = await world.pair()
    before = b.last_seq
    plain = await b.say(chat, "question")
    assert len(plain) == 7
    payload = {"conversationId": chat, "body": "answer", "replyTo": 1, "clientId": new_id()}
    reply = await a.call("chat:send", mentions=[b.id, b.id], **payload)
    assert (reply["replyTo"], reply["mentions"]) == (1, [b.id])
    assert await a.call("chat:send", mentions=[b.id, b.id], **payload) == reply
    await b.hear("chat:message", lambda event: event["message"] == reply)
    await b.connect(since=before)
    assert [event["message"] for event in b.heard("chat:message")] == [plain, reply]
    page = await b.call("chat:history", conversationId=chat, limit=1)
    assert page == {"messages": [reply], "hasMore": True, "quoted": [plain]}

    await b.call("chat:delete", conversationId=chat, number=1)
    assert (await send(a, chat, body="queued", replyTo=1))["number"] == 3
    assert "quoted" not in await a.call("chat:history", conversationId=chat)
    for fields, code, field in [
        ({"body": "a", "replyTo": 4}, "invalid", "replyTo"),
        ({"replyTo": 1}, "invalid", "body"),
        ({"attachmentIds": [new_id()]}, "not_found", "attachmentIds[0]"),
        ({"workoutId": (await b.call("workout:start"))["id"]}, "not_found", "workoutId"),
    ]:
        with refused(code, field):
            await send(a, chat, **fields)
    assert (await a.say(chat))["number"] == 4


async def test_an_edit_leaves_the_earlier_text_only_in_a_report(world):
    tenant, admin = await new_tenant(world)
    a, b, chat = await world.pair(tenant=tenant)
    it, before = {"conversationId": chat, "number": 1}, b.last_seq
    first, second, third = (new_word() for _ in range(3))
    await a.say(chat, first, "sent")
    await b.call("chat:report", **it)
    edited = await a.call("chat:edit", body=second, clientId="edit", **it)
    assert (await b.hear("chat:edited"))["message"] == edited and edited["editedAt"]
    latest = await a.call("chat:edit", body=third, clientId="again", **it)
    assert await a.call("chat:edit", body=second, clientId="edit", **it) == latest
    assert await a.say(chat, first, "sent") == latest
    assert await history(b, chat) == [latest]
    assert await tables_with(world, first) == {"reports.evidence"}
    assert await tables_with(world, second) == set()
    await b.connect(since=before)
    assert [e["message"] for e in b.heard("chat:message") + b.heard("chat:edited")] == [latest] * 2

    await admin.call("words:set", words=["darn"])
    with refused("invalid", "body"):
        await a.call("chat:edit", body="darn", **it)
    with refused("forbidden"):
        await b.call("chat:edit", body="mine", **it)
    sql = "UPDATE messages SET sent_at = now() - $2::text::interval WHERE conversation_id = $1"
    await world.sql(sql, chat, "48 hours 1 minute")
    with refused("expired", "number"):
        await a.call("chat:edit", body="late", **it)
    await world.sql(sql, chat, "47 hours 59 minutes")
    await a.call("chat:edit", body=f"{third}!", clientId="last", **it)
    await a.call("chat:delete", **it)
    assert await tables_with(world, third) == set()


async def test_reactions(world):
    a, b, chat = await world.pair()
    await a.say(chat)
    it = {"conversationId": chat, "number": 1}
    family = "👩‍👩‍👧"
    for user, emoji, on in [
        (a, "❤", True),
        (a, "❤️", True),
        (b, "❤️", True),
        (b, family, True),
        (b, "👍🏽", True),
        (b, "👍🏽", False),
        (b, "🇩🇪", False),
    ]:
        await user.call("chat:react", emoji=emoji, on=on, **it)
    assert (await history(a, chat))[0]["reactions"] == [
        {"emoji": "❤️", "userIds": [a.id, b.id]},
        {"emoji": family, "userIds": [b.id]},
    ]
    await world.settle(a)
    assert [event["on"] for event in a.heard("chat:reacted")] == [True] * 4 + [False]
    for text in ("a", "👍👍", "<b>"):
        with refused("invalid", "emoji"):
            await a.call("chat:react", emoji=text, on=True, **it)
    for point in range(0x1F600, 0x1F600 + 19):
        await a.call("chat:react", emoji=chr(point), on=True, **it)
    with refused("too_large", "emoji"):
        await a.call("chat:react", emoji="🔥", on=True, **it)

    await backdate(world, chat, "expires_at", 1)
    for name, more in (("chat:react", {"emoji": "🔥"}), ("chat:edit", {"body": "a"})):
        with refused("expired", "conversationId"):
            await (a if name == "chat:edit" else b).call(name, **it, **more)


SEARCHES = {
    "Leg day at the CAFÉ": ["cafe leg", "Café"],
    "明天一起练卧推吗": ["卧推"],
    "ベンチプレスしよう": ["ﾌﾟﾚｽ"],
    "내일 스쿼트 하자": ["스쿼트"],
    "ПРИСЕД в семь": ["присед"],
    "ΣΚΟΥΆΤΣ": ["σκουατς"],
    "Große Straße": ["STRASSE"],
    "İyi antrenman": ["iyi"],
    "تَمْرِين غدا": ["تمرين"],
    "ไปยิมกัน": ["ยิม"],
    "100% 💪 a_b c\\d": ["%", "💪", "_", "\\"],
}


async def test_search_finds_words_in_any_script_in_what_the_caller_sees(world):
    (a, b, chat), (group, c) = await asyncio.gather(world.pair(), crew(world, 1))
    await a.call("group:join", groupId=group)
    for body in SEARCHES:
        await b.say(chat, body)

    async def found(user, query, **options):
        page = await user.call("chat:search", query=query, **options)
        return [each["body"] for each in page["messages"]], page["next"]

    for body, queries in SEARCHES.items():
        for query in queries:
            assert await found(a, query) == ([body], None), query
    for number in range(4):
        await (c.say(group, f"squat {number}") if number % 2 else b.say(chat, f"squat {number}"))
    first, cursor = await found(a, "squat", limit=3)
    assert first + (await found(a, "squat", cursor=cursor))[0] == [
        f"squat {n}" for n in (3, 2, 1, 0)
    ]
    assert await found(a, "squat", conversationId=group) == await found(c, "squat")
    with refused("not_found", "conversationId"):
        await found(c, "squat", conversationId=chat)
    await b.call("user:block", userId=a.id)
    assert (await found(a, "squat"))[0] == ["squat 3", "squat 1"]
