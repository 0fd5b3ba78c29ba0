import asyncio

import pytest

from tests.support.chat import check, mirrors, new_tenant
from tests.support.world import PASSWORD, new_id, refused


@pytest.fixture
async def studio(world):
    """A moderator, a victim, an offender and the conversation of those two."""
    tenant, moderator = await new_tenant(world)
    return moderator, *await world.pair(tenant=tenant)


async def reports(moderator, **options):
    return (await moderator.call("moderation:listReports", **options))["reports"]


async def test_evidence_outlives_a_deletion_and_a_block_prevents_no_report(world, studio):
    moderator, victim, offender, conversation = studio
    await offender.call("profile:update", bio="as it was")
    said = [await user.say(conversation, user.username) for user in (victim, offender, offender)]
    where = {"conversationId": conversation, "reason": "harassment"}
    filed = await victim.call("chat:report", **where, messageId=said[1]["id"], details="<b>why")
    assert await moderator.hear("moderation:reported") == filed
    await offender.call("chat:delete", conversationId=conversation, number=2)
    await offender.call("profile:update", bio="changed")
    await offender.call("user:block", userId=victim.id)
    await victim.call("chat:report", **where, number=3)
    await victim.call("user:report", userId=offender.id, reason="spam")

    page = await moderator.call("moderation:listReports", limit=1)
    first, second, third = page["reports"] + await reports(moderator, cursor=page["next"])
    assert (first["id"], first["messageNumber"]) == (filed["reportId"], 2)
    assert (first["reporterId"], first["reportedId"]) == (victim.id, offender.id)
    assert (first["details"], first["evidence"]["bio"]) == ("<b>why", "as it was")
    assert first["evidence"]["messages"] == said
    assert second["evidence"]["messages"] == third["evidence"]["messages"] == [said[0], said[2]]
    assert third["messageNumber"] is None
    await world.settle(offender)
    assert offender.heard("moderation:reported") == []

    await moderator.call("moderation:resolve", reportId=first["id"], status="dismissed", note="n")
    assert await reports(moderator) == [second, third]
    [done] = await reports(moderator, status="dismissed")
    assert (done["note"], done["resolvedBy"]) == ("n", moderator.id)


async def test_a_report_stays_with_its_tenant_and_is_hidden_from_its_subject(world, studio):
    moderator, victim, offender, conversation = studio
    _, foreigner = await new_tenant(world)
    await offender.say(conversation)
    await victim.call("user:report", userId=moderator.id)
    filed = await victim.call("chat:report", conversationId=conversation, number=1)
    with refused("forbidden", "userId"):
        await moderator.call("moderation:ban", userId=moderator.id)

    invited = await foreigner.call("invitation:create", email=offender.email)
    await offender.call("invitation:accept", invitationId=invited["id"], confirmMove=True)
    await foreigner.call("moderation:ban", userId=offender.id, note="Between us")
    assert await reports(foreigner) == []
    assert [(r["id"], r["note"]) for r in await reports(moderator)] == [(filed["reportId"], None)]


async def test_a_moderator_removes_a_message_and_parts_of_a_profile(studio, world):
    moderator, victim, offender, conversation = studio
    await offender.call("profile:update", bio="rude")
    await world.sql(
        "UPDATE profiles SET photo = 'https://example.com/p' WHERE user_id = $1", offender.id
    )
    await victim.say(conversation)
    apps = await mirrors(victim, offender)
    await offender.say(conversation, "rude")
    await check(apps)
    filed = await victim.call("chat:report", conversationId=conversation, number=2)
    with refused("invalid", "number"):
        await moderator.call("moderation:remove", **filed, number=1)
    for _ in range(2):
        await moderator.call("moderation:remove", **filed)
    await check(apps)
    assert [m["number"] for m in apps[0].state["messages"][conversation]] == [1]

    for content in ("bio", "photo", "name"):
        await moderator.call("moderation:remove", **filed, content=content, clientId=new_id())
        assert (await offender.hear("profile:removed"))["field"] == content
    await offender.hear("profile:changed", lambda event: event["profile"]["name"] is None)
    seen = (await victim.call("chat:get", conversationId=conversation))["partner"]
    own = await offender.call("profile:get")
    for profile in (seen, own):
        assert (profile["name"], profile["photo"]) == (None, None) and profile["bio"] != "rude"
    [report] = await reports(moderator, status="actioned")
    assert report["evidence"]["messages"][-1]["body"] == report["evidence"]["bio"] == "rude"


async def test_a_ban_ends_everything_and_lifting_it_brings_back_all_but_the_blocked(world, studio):
    moderator, victim, offender, conversation = studio
    tenant = (await victim.request("GET", "/api/bootstrap/get"))["user"]["tenant"]
    friend = await world.user(tenant=tenant)
    friendly = await world.match(friend, offender)
    sent = await offender.say(friendly)
    watch = await world.device(offender, node=0)
    workout = await offender.call("workout:start", visibility="tenant")
    await moderator.call("room:join", room=workout["room"])
    await victim.call("user:report", userId=offender.id)
    apps = await mirrors(victim, friend)

    await moderator.call("moderation:ban", userId=offender.id, note="spam", clientId="ban")
    for device in (offender, watch):
        assert await device.hear("login:ended") == {"reason": "banned"}
        await asyncio.wait_for(device.socket.closed.wait(), 20)
    assert (await moderator.hear("room:closed"))["room"] == workout["room"]
    assert (await victim.hear("match:ended"))["conversationId"] == conversation
    await check(apps)
    with refused("forbidden"):
        await watch.sign_in(watch.username, PASSWORD)
    [ban] = (await moderator.call("moderation:listBans"))["bans"]
    assert (ban["userId"], ban["note"], ban["bannedBy"]) == (offender.id, "spam", moderator.id)
    assert await reports(moderator) == []

    await victim.call("user:block", userId=offender.id)
    await moderator.call("moderation:unban", userId=offender.id)
    assert (await friend.hear("match:restored"))["conversationId"] == friendly
    back = await world.device(offender)
    assert [c["id"] for c in (await back.call("chat:list"))["conversations"]] == [friendly]
    assert (await back.call("chat:history", conversationId=friendly))["messages"] == [sent]
    await back.say(friendly)
    await check(apps)
    assert (await moderator.call("moderation:listBans"))["bans"] == []
