"""A meetup's chat, a group's meetups, and reports."""

from handlers.meetups import schedules
from tests.support.meetups import ahead, dates_of, get, host, join, leave, listed, members, update
from tests.support.personal_data import download, tables_with
from tests.support.studios import studio
from tests.support.world import new_word, refused


async def said_in(user, chat):
    history = await user.call("chat:history", conversationId=chat)
    return [message["body"] for message in history["messages"]]


async def test_those_going_share_a_chat_until_two_weeks_after(world, services):
    me, guest, waiting = await members(world, 3)
    meetup = await host(me, capacity=2, startsAt=ahead(minutes=-3))
    assert meetup["conversationId"] is None
    chat = (await guest.call("meetup:join", meetupId=meetup["id"]))["meetup"]["conversationId"]
    await me.hear("meetup:changed", lambda event: event["meetup"]["conversationId"] == chat)
    await join(meetup, waiting)
    await guest.call("room:join", room=f"group:{chat}")
    await me.say(chat, "Who has balls?")
    assert (await guest.hear("chat:message"))["message"]["body"] == "Who has balls?"
    assert (await get(waiting, meetup))["conversationId"] is None
    with refused("not_found"):
        await waiting.say(chat)

    await leave(guest, meetup)
    assert (await waiting.hear("meetup:promoted"))["meetup"]["conversationId"] == chat
    await guest.hear("room:closed")
    await waiting.say(chat, "I do")
    assert await said_in(me, chat) == ["Who has balls?", "I do"]
    with refused("not_found"):
        await said_in(guest, chat)
    await update(me, meetup, title="Singles", durationS=60)
    assert "Singles" in str(await waiting.call("group:get", groupId=chat))

    await schedules.close_chats(services)
    await me.say(chat, "Good game")
    await world.sql(
        "UPDATE meetups SET ends_at = now() - interval '15 d' WHERE id = $1", meetup["id"]
    )
    await schedules.close_chats(services)
    assert (await waiting.hear("group:left"))["groupId"] == chat
    assert (await get(me, meetup))["conversationId"] is None


async def test_the_host_can_eject_someone_for_as_long_as_there_is_a_chat(world):
    me, guest, waiting = await members(world, 3)
    first = await host(me, capacity=2, startsAt=ahead(minutes=-3), repeat={"count": 2})
    for each in await dates_of(me, first):
        await join(each, guest, waiting)
    over, cancelled = await dates_of(me, first)
    await update(me, over, durationS=60)
    await me.call("meetup:cancel", meetupId=cancelled["id"])
    await guest.call("room:join", room=f"group:{over['conversationId']}")

    await me.call("meetup:remove", meetupId=over["id"], userId=guest.id, following=True)
    await guest.hear("room:closed")
    for each in (over, cancelled):
        with refused("not_found"):
            await guest.say(each["conversationId"])
        assert (await get(waiting, each))["status"] == "waiting"
    without_chat = await host(me, startsAt=ahead(minutes=-3), durationS=60)
    with refused("expired"):
        await me.call("meetup:remove", meetupId=without_chat["id"], userId=guest.id)


async def test_a_groups_meetup_is_open_to_its_members_while_the_host_is_one(world):
    owner, me, blocked, outsider = await members(world, 4)
    group = await owner.call("group:create", name="Crew", open=True)
    about = {"groupId": group["id"]}
    for user in (me, blocked):
        await user.call("group:join", **about)
    await me.call("user:block", userId=blocked.id)
    for user in (owner, blocked):
        await user.call("room:join", room=group["room"])
    with refused("not_found", "groupId"):
        await host(outsider, **about)
    first, second = [await host(me, visibility="invited", **about) for _ in range(2)]
    assert (await owner.hear("meetup:planned"))["meetupId"] == first["id"]
    assert set(await listed(owner, **about)) == {first["id"], second["id"]}
    assert await listed(blocked, **about) == await listed(outsider, **about) == []
    await blocked.hear("room:skip")
    assert blocked.heard("meetup:planned") == []

    assert await join(first, owner) == ["going"]
    await owner.call("group:remove", userId=me.id, **about)
    assert await listed(owner, **about) == [first["id"]]


async def test_a_moderator_removes_a_reported_series_and_every_copy_of_its_words(world):
    _, admin, me, guest, other = await studio(world, "tenant_admin", *["athlete"] * 3)
    word = new_word()
    words = dict.fromkeys(("title", "activity", "description", "directions"), word)
    first = await host(me, repeat={"count": 3}, clientId="made", **words)
    for user in (guest, other):
        await user.call("meetup:join", meetupId=first["id"], clientId="joined")
    await me.call("meetup:cancel", meetupId=(await dates_of(me, first))[2]["id"])
    await me.call("meetup:remove", meetupId=first["id"], userId=guest.id)
    with refused("invalid", "meetupId"):
        await me.call("meetup:report", meetupId=first["id"])
    with refused("not_found", "meetupId"):
        await guest.call("meetup:report", meetupId=(await host(me, visibility="invited"))["id"])

    filed = await guest.call("meetup:report", meetupId=first["id"], reason="spam")
    [report] = (await admin.call("moderation:listReports"))["reports"]
    assert report["evidence"]["content"]["text"].split() == [word] * 4
    assert word not in str(await download(guest))
    await admin.call("moderation:remove", **filed)
    assert (await other.hear("meetup:cancelled"))["meetup"]["title"] == "Removed by a moderator"
    assert all(each["isCancelled"] for each in await dates_of(me, first))
    assert await tables_with(world, word) == {"reports.evidence"}
