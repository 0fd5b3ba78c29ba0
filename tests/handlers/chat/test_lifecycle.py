import asyncio
from dataclasses import replace
from datetime import datetime, timedelta

from handlers.chat.lifecycle import (
    archive_conversations,
    expire_conversations,
    purge_conversations,
)
from tests.support.chat import backdate, check, coach_conversation, mirrors
from tests.support.world import refused


def switched(services, **switches):
    return replace(services, settings=replace(services.settings, **switches))


async def status(user, conversation):
    return (await user.call("chat:get", conversationId=conversation))["status"]


async def test_each_message_renews_the_lifetime_unless_it_is_off(world):
    a, b, conversation = await world.pair()
    await backdate(world, conversation, "expires_at", -0.01)
    sent = await a.say(conversation)
    expires_at = (await b.hear("chat:message"))["expiresAt"]
    lifetime = datetime.fromisoformat(expires_at) - datetime.fromisoformat(sent["sentAt"])
    assert lifetime == timedelta(hours=24)
    async with world.deployment.local_node(CHAT_TTL="off"):
        await (await world.device(a, node=-1)).say(conversation)
    assert (await b.hear("chat:message"))["expiresAt"] is None


async def test_expiry_is_enforced_at_once_told_once_and_undone_by_either(world, services):
    a, b, conversation = await world.pair()
    await a.say(conversation)
    apps = await mirrors(a, b)
    await backdate(world, conversation, "expires_at", 0)
    with refused("expired", "conversationId"):
        await a.say(conversation)
    assert await status(b, conversation) == "expired"

    await asyncio.gather(expire_conversations(services), expire_conversations(services))
    await check(apps)
    assert len(a.heard("chat:expired")) == len(b.heard("chat:expired")) == 1

    reopened = await b.call("chat:reopen", conversationId=conversation)
    assert (await a.hear("chat:reopened")).items() >= reopened.items()
    assert await a.call("chat:reopen", conversationId=conversation) == reopened
    await check(apps)
    assert len(a.heard("chat:reopened")) == 1
    assert (await a.say(conversation))["number"] == 2


async def test_archive_after_7_days_and_purge_after_30_more(world, services):
    a, b, conversation = await world.pair()
    sent = await a.say(conversation)
    apps, purging = await mirrors(a, b), switched(services, chat_purge_enabled=True)
    await backdate(world, conversation, "expires_at", 6.9)
    await archive_conversations(services)
    await backdate(world, conversation, "expires_at", 7.1)
    await archive_conversations(switched(services, chat_archive_enabled=False))
    await archive_conversations(switched(services, chat_maintenance_enabled=False))
    assert await status(a, conversation) == "expired"

    await archive_conversations(services)
    await check(apps)
    assert await status(a, conversation) == "archived"
    for attempt in (a.say(conversation), b.call("chat:reopen", conversationId=conversation)):
        with refused("expired", "conversationId"):
            await attempt

    await backdate(world, conversation, "archived_at", 29.9)
    await purge_conversations(purging)
    await backdate(world, conversation, "archived_at", 30.1)
    await purge_conversations(services)
    assert (await b.call("chat:history", conversationId=conversation))["messages"] == [sent]

    await purge_conversations(purging)
    await check(apps)
    assert apps[0].state["conversations"] == {}
    assert await world.sql("SELECT FROM messages WHERE conversation_id = $1", conversation) == []
    [match] = (await a.call("match:list"))["matches"]
    assert (match["partner"]["id"], match["conversationId"]) == (b.id, None)
    await a.call("user:unmatch", userId=b.id)
    assert (await b.hear("match:ended"))["matchId"] == match["matchId"]


async def test_a_conversation_without_a_match_never_expires(world):
    coach, athlete = await asyncio.gather(world.user(0), world.user(1))
    conversation = await coach_conversation(world, coach, athlete)
    await coach.say(conversation)
    assert (await athlete.hear("chat:message"))["expiresAt"] is None
    details = await athlete.call("chat:get", conversationId=conversation)
    assert (details["status"], details["expiresAt"], details["matchId"]) == ("active", None, None)
