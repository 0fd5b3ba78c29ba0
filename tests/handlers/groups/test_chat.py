import json
from random import Random

from handlers.chat import messages
from rt.demo.socket import Refused
from tests.support.chat import new_tenant
from tests.support.groups import GroupMirror, bodies, caught_up, crew, enter, send
from tests.support.personal_data import download, tables_with
from tests.support.world import new_word, refused


async def listed(user):
    [group] = (await user.call("group:list"))["groups"]
    return group["unreadCount"], group["lastMessageSnippet"]


async def test_chat_goes_to_the_groups_room_and_a_released_app_sees_none_of_it(world):
    group, a, b, c = await crew(world, 3)
    old_app, it = await world.device(b), {"conversationId": group}
    first = await a.say(group, "hello", "once")
    assert await a.say(group, "hello", "once") == first
    await a.call("chat:typing", typing=True, **it)
    await c.call("chat:read", number=1, **it)
    for user in (b, c):
        heard = await user.hear("chat:message")
        assert (heard["room"], heard["message"]) == (f"group:{group}", first)
        assert (await user.hear("chat:typing"))["userId"] == a.id
        assert (await user.hear("chat:read"))["userId"] == c.id
    assert (await c.hear("group:read"))["room"] == c.room
    assert [await listed(user) for user in (a, b, c)] == [(0, "hello"), (1, "hello"), (0, "hello")]
    with refused("invalid", "number"):
        await b.call("chat:read", number=2, **it)
    with refused("invalid", "conversationId"):
        await b.call("chat:get", **it)

    await caught_up(group, a)
    await world.settle(old_app)
    assert a.heard("chat:typing") == [] and len(a.heard("chat:message")) == 1
    assert not [name for name, _ in old_app.socket.events if name.startswith("chat:")]
    assert (await old_app.call("chat:list"))["conversations"] == []
    assert group not in json.dumps(await old_app.request("GET", "/api/bootstrap/get"))

    seq = b.socket.positions[f"group:{group}"]
    await b.socket.close()
    await a.say(group, "missed")
    await b.connect()
    await b.call("room:join", room=f"group:{group}", since=seq)
    assert (await b.hear("chat:message"))["message"]["body"] == "missed"


async def test_a_newcomer_sees_only_what_was_said_while_history_was_shared(world):
    group, owner = await crew(world, 1)
    early, late = await world.user(), await world.user()
    await owner.say(group, "private")
    await enter(early, group)
    await owner.call("group:update", groupId=group, sharesHistory=True)
    await send(owner, group, body="shared", replyTo=1)
    state = (await enter(late, group))["state"]
    assert [each["body"] for each in state["history"]["messages"]] == ["shared"]
    assert "quoted" not in state["history"] and await listed(late) == (0, "shared")

    it = {"conversationId": group, "number": 1}
    await owner.call("chat:edit", body="still private", **it)
    await owner.call("chat:react", emoji="🔥", on=True, **it)
    await late.call("room:leave", room=f"group:{group}")
    await late.call("room:join", room=f"group:{group}", since=0)
    await late.hear("room:reset")
    await caught_up(group, early)
    for user in (early, late):
        for name, more in (("chat:react", {"emoji": "🔥"}), ("chat:report", {})):
            with refused("not_found"):
                await user.call(name, **it, **more)
        assert (await user.call("chat:search", query="private"))["messages"] == []
        assert "private" not in json.dumps(
            [user.socket.events, (await download(user))["messages.json"]]
        )
        assert user.heard("chat:reacted") == []


async def test_two_with_a_block_between_them_see_nothing_of_each_other(world):
    group, third, a, b = await crew(world, 3)
    it, room = {"conversationId": group}, f"group:{group}"
    await b.call("profile:update", name="Bea")
    await third.say(group, "third")
    await b.say(group, "before")
    await caught_up(group, a, b)
    await a.call("user:block", userId=b.id)
    for user in (a, b):
        await user.hear("group:viewChanged")
    marks = {user: len(user.socket.events) for user in (a, b)}

    await b.call("chat:edit", number=2, body="edited", **it)
    for user, body in ((a, "from a"), (b, "from b")):
        await user.call("chat:typing", typing=True, **it)
        await user.say(group, body)
        await user.call("chat:react", number=1, emoji="👍", on=True, **it)
        await user.call("chat:read", number=1, **it)
    await third.call("chat:react", number=4, emoji="🔥", on=True, **it)
    await send(third, group, body="reply", replyTo=4)
    await b.call("chat:delete", number=2, **it)
    await caught_up(group, a, b, third)

    for user, other in ((a, b), (b, a)):
        heard = [event for event in user.socket.events[marks[user] :] if event[0] != "user:blocked"]
        assert other.id not in json.dumps(heard)
        state = (await user.call("room:join", room=room))["state"]
        assert other.id not in json.dumps([state["history"], state["receipts"]])
        assert len(state["members"]) == 3 and await listed(user) == (1, "reply")
    assert a.heard("chat:edited") == [] and "🔥" not in str(a.socket.events)
    assert await bodies(a, group) == ["third", "from a", "reply"]
    assert "quoted" not in await a.call("chat:history", limit=1, **it)
    assert (await third.call("chat:history", limit=1, **it))["quoted"][0]["body"] == "from b"
    assert (await a.call("chat:search", query="from"))["messages"][0]["body"] == "from a"
    assert "from b" not in str(await download(a))
    assert "Bea" not in str(await a.call("group:listMembers", groupId=group))
    assert "Bea" in str(await third.call("group:listMembers", groupId=group))
    assert len(third.heard("chat:typing")) == len(third.heard("chat:read")) == 2

    for name in ("user:block", "user:unblock"):
        await b.call(name, userId=a.id)
    await world.settle(a)
    assert len(a.heard("group:viewChanged")) == 1

    seq = a.socket.positions[room]
    await a.connect()
    await third.say(group, "later")
    await a.call("user:unblock", userId=b.id)
    await a.call("room:join", room=room, since=seq)
    await a.hear("room:reset")
    assert "from b" in await bodies(a, group)


async def test_a_slow_phone_gets_no_edit_that_was_made_after_it_lost_sight(world):
    group, sender, blocker, leaver = await crew(world, 3)
    await sender.say(group, "before")
    await blocker.call("user:block", userId=sender.id)
    await leaver.call("group:leave", groupId=group)
    await sender.call("chat:edit", conversationId=group, number=1, body="after")
    # The logged event refers to the message, and would be filled in with the new text.
    sql = "SELECT hidden_from::text[] FROM room_events WHERE room = $1 AND name = 'chat:message'"
    [(hidden,)] = await world.sql(sql, f"group:{group}")
    assert set(hidden) == {blocker.id, leaver.id}


async def test_blocking_a_moderator_hides_nothing_from_moderation(world):
    tenant, admin = await new_tenant(world)
    group, owner, troll, victim = await crew(world, 3, tenant)
    it = {"conversationId": group}
    await admin.call("words:set", words=["darn"])
    for name, payload, field in [
        ("group:create", {"name": "darn"}, "name"),
        ("group:update", {"groupId": group, "description": "darn"}, "description"),
        ("chat:send", it | {"body": "darn", "clientId": "a"}, "body"),
    ]:
        with refused("invalid", field):
            await owner.call(name, **payload)
    await troll.call("user:block", userId=owner.id)
    for user, body in ((troll, "nasty"), (owner, "bystander"), (troll, "worse")):
        await user.say(group, body)
    assert await bodies(owner, group) == ["bystander"]
    reviewed = (await owner.call("group:review", groupId=group))["messages"]
    assert [each["body"] for each in reviewed] == ["nasty", "bystander", "worse"]
    with refused("forbidden"):
        await victim.call("chat:delete", number=1, **it)
    await owner.call("chat:delete", messageId=reviewed[0]["id"], **it)
    assert (await victim.hear("chat:deleted"))["number"] == 1

    await owner.call("group:remove", groupId=group, userId=victim.id)
    await troll.say(group, "later")
    with refused("not_found"):
        await victim.call("chat:report", number=4, **it)
    filed = await victim.call("chat:report", number=3, **it)
    [report] = (await admin.call("moderation:listReports"))["reports"]
    assert [each["body"] for each in report["evidence"]["messages"]] == ["worse"]
    await admin.call("moderation:remove", **filed)
    await troll.hear("chat:deleted", lambda event: event["number"] == 3)
    assert await bodies(troll, group) == ["later"]

    await owner.call("group:update", groupId=group, name=(name := new_word()), clientId="named")
    filed = await victim.call("group:report", groupId=group)
    [report] = (await admin.call("moderation:listReports"))["reports"]
    assert (report["reportedId"], report["evidence"]["content"]["text"]) == (owner.id, name)
    await admin.call("moderation:remove", **filed)
    cleared = await troll.hear("group:updated", lambda event: not event["group"]["open"])
    assert cleared["group"]["name"] == "Group"
    assert await tables_with(world, name) == {"reports.evidence"}


async def test_a_large_group_hears_no_receipts(world, monkeypatch):
    monkeypatch.setattr(messages, "RECEIPTS_UP_TO", 2)
    group, a, b, _ = await crew(world, 3)
    await a.say(group)
    async with world.deployment.local_node():
        device = await world.device(b, -1)
        assert (await device.call("chat:read", conversationId=group, number=1))["number"] == 1
    assert (await b.hear("group:read"))["number"] == 1
    await caught_up(group, a)
    assert a.heard("chat:read") == [] and await listed(b) == (0, "hello")


async def test_a_snapshot_and_its_events_equal_a_later_snapshot(world):
    group, owner, a, b, late, visitor = await crew(world, 5)
    await a.call("user:block", userId=b.id)
    await owner.say(group)
    await late.call("group:leave", groupId=group)
    await enter(late, group)
    people = [owner, a, b, late]
    mirrors = [await GroupMirror.of(user, group) for user in people]
    rng, last, done = Random(1), 1, set()
    for step in range(150):
        anyone, it = rng.choice([*people, visitor]), {"groupId": group}
        message = {"conversationId": group, "number": rng.randint(max(1, last - 4), last)}
        reaction = {"emoji": rng.choice("👍🔥"), "on": rng.random() < 0.7}
        role = {"userId": late.id, "role": rng.choice(["member", "moderator"])}
        user, name, payload = rng.choice(
            [
                (
                    anyone,
                    "chat:send",
                    {"conversationId": group, "body": "a", "clientId": str(step)},
                ),
                (anyone, "chat:edit", message | {"body": new_word()}),
                (anyone, "chat:react", message | reaction),
                (anyone, "chat:read", message),
                (anyone, "chat:delete", message),
                (owner, "group:update", it | {"description": new_word()}),
                (owner, "group:setRole", it | role),
                (visitor, rng.choice(["group:join", "group:leave"]), it),
            ]
        )
        try:
            answer = await user.call(name, **payload)
        except Refused as refusal:
            assert refusal.error["code"] in ("forbidden", "not_found")
        else:
            done.add(name)
            last = answer["number"] if name == "chat:send" else last
    assert len(done) == 9
    for mirror in mirrors:
        await mirror.check()
