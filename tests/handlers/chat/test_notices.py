import asyncio
import re
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from handlers.chat.digests import MATCHES, UNREAD, due_by_zone, send_digests
from handlers.chat.unread_push import push_unread
from storage import mailbox
from tests.support.chat import new_tenant
from tests.support.workers import with_settings
from tests.support.world import eventually, new_word

# Its 09:00 is night in UTC, where other tests' people live.
ZONE = "Asia/Kathmandu"
DAY = timedelta(days=1)


def monday_at_nine():
    """In the future, so that the worker's own runs cannot get there first."""
    day = datetime.now(ZoneInfo(ZONE)) + 2 * DAY
    return (day + -day.weekday() % 7 * DAY).replace(hour=9, minute=0, second=0, microsecond=0)


async def move(world, *users):
    await world.sql("UPDATE users SET tz = $2 WHERE id = ANY ($1)", [u.id for u in users], ZONE)


async def digests(world, user, count):
    async def arrived():
        mails = [m for m in await world.mail(user.email) if "You have" in m["subject"]]
        return len(mails) >= count and mails

    return await eventually(arrived)


async def run(services, digest, now, most=500):
    settings = replace(services.settings, digest_max_per_run=most)
    return await send_digests(replace(services, settings=settings), digest, now)


async def leave_zone(world):
    await world.sql("UPDATE users SET tz = 'UTC' WHERE tz = $1", ZONE)


async def test_the_unread_digest_comes_once_at_nine_and_can_be_switched_off(world, services):
    await leave_zone(world)
    a, b, conversation = await world.pair()
    await move(world, a, b)
    for _ in range(3):
        await a.say(conversation, "private words")
    await b.call("chat:read", conversationId=conversation, number=1)
    nine = monday_at_nine()

    async def sent_on(day):
        await world.sql(
            "UPDATE messages SET sent_at = $2 WHERE conversation_id = $1", conversation, day
        )

    await sent_on(nine - timedelta(hours=1))
    await run(services, UNREAD, nine - timedelta(minutes=1))
    assert await world.sql("SELECT FROM digests WHERE user_id = $1", b.id) == []
    await asyncio.gather(run(services, UNREAD, nine), run(services, UNREAD, nine))
    await run(services, UNREAD, nine + DAY)  # Nothing is new.
    [mail] = await digests(world, b, 1)
    assert "2 unread messages" in mail["subject"] and "private" not in mail["text"]
    [last] = await world.sql("SELECT * FROM digests WHERE user_id = ANY ($1)", [a.id, b.id])
    assert (str(last["user_id"]), last["due_at"]) == (b.id, nine)

    async with world.http.post(re.search(r"http\S+unsubscribe\S+", mail["text"])[0]) as answer:
        assert answer.status == 200
    await sent_on(nine + DAY)
    await run(services, UNREAD, nine + 2 * DAY)

    async def queue_is_empty():
        sql = "SELECT FROM pgqueuer WHERE position($1::bytea IN payload) > 0"
        return not await world.sql(sql, b.id.encode())

    await eventually(queue_is_empty)
    assert await digests(world, b, 1) == [mail]


async def test_a_capped_weekly_digest_reaches_everyone_in_turn(world, services):
    await leave_zone(world)
    (a, b, _), (c, idle, _) = await asyncio.gather(world.pair(), world.pair())
    await move(world, a, b, c, idle)
    nine, everyone = monday_at_nine(), [a.id, b.id, c.id, idle.id]
    await world.sql("UPDATE users SET last_active_at = $2 WHERE id = $1", idle.id, nine - 15 * DAY)

    async def matched_on(day):
        await world.sql("UPDATE matches SET created_at = $2 WHERE user_a = ANY ($1)", everyone, day)
        await world.sql(
            "UPDATE users SET last_active_at = $2 WHERE id = ANY ($1)", everyone[:3], day
        )

    async def served(due_at):
        sql = "SELECT user_id::text FROM digests WHERE user_id = ANY ($1) AND due_at = $2"
        return {row[0] for row in await world.sql(sql, everyone, due_at)}

    await matched_on(nine - DAY)
    assert await run(services, MATCHES, nine + DAY) == 0
    assert await run(services, MATCHES, nine, most=2) == 2
    [passed_over] = {a.id, b.id, c.id} - await served(nine)

    nine += 7 * DAY
    await matched_on(nine - DAY)
    assert await run(services, MATCHES, nine, most=1) == 1
    assert await served(nine) == {passed_over}
    later = nine + timedelta(minutes=5)
    assert [await run(services, MATCHES, later, most=1) for _ in range(3)] == [1, 1, 0]
    assert await served(nine) == {a.id, b.id, c.id}
    assert "1 new match" in (await digests(world, a, 1))[0]["subject"]


async def test_a_tenant_that_is_switched_off_gets_no_digest(world, services):
    tenant, _ = await new_tenant(world)
    a, b, _ = await world.pair(tenant=tenant)
    await leave_zone(world)
    await move(world, a, b)
    nine = monday_at_nine()
    await world.sql(
        "UPDATE matches SET created_at = $2 WHERE $1 IN (user_a, user_b)", a.id, nine - DAY
    )
    for is_active, sent in [(False, 0), (True, 2)]:
        await world.sql("UPDATE tenants SET is_active = $2 WHERE subdomain = $1", tenant, is_active)
        assert await run(services, MATCHES, nine) == sent


async def test_the_operator_chooses_the_hour(world, services):
    await leave_zone(world)
    a, _, _ = await world.pair()
    await move(world, a)
    late, at_ten = with_settings(services, digest_hour=22), monday_at_nine().replace(hour=22)
    await world.sql(
        "UPDATE matches SET created_at = $2 WHERE $1 IN (user_a, user_b)", a.id, at_ten - DAY
    )
    for minutes, sent in [(-1, 0), (120, 0), (119, 1)]:
        assert await run(late, MATCHES, at_ten + timedelta(minutes=minutes)) == sent


def test_nine_follows_each_zones_clock_changes():
    for day, hour in [(28, 8), (29, 7)]:
        due = due_by_zone(UNREAD, datetime(2026, 3, day, 10, tzinfo=UTC), 9)
        assert due["Europe/Berlin"] == datetime(2026, 3, day, hour, tzinfo=UTC)
        assert "America/Los_Angeles" not in due


async def test_one_push_for_each_conversation_that_stays_unread_for_ten_seconds(world, services):
    me = await world.user()
    loud, read, blocked, regretful = others = [await world.user(1) for _ in range(4)]
    chats = {other: await world.match(me, other) for other in others}
    token = f"ExponentPushToken[{new_word()}]"
    await me.request("PUT", "/api/users/pushtoken", json={"token": token})

    def pushes():
        sent = mailbox.newest_pushes_first(world.deployment.dev_folder, token)
        return [push for push in sent if push.data["topic"] == "message"]

    for other in (read, blocked, regretful):
        await other.say(chats[other], "chat unwanted")
    await me.call("chat:read", conversationId=chats[read], number=1)
    await me.call("user:block", userId=blocked.id)
    await regretful.call("chat:delete", conversationId=chats[regretful], number=1)
    await me.say(chats[read], "chat of my own")
    for number in range(20):
        await loud.say(chats[loud], f"chat {number}")
    sql = "SELECT FROM pgqueuer WHERE position($1::bytea IN payload) > 0"
    assert await world.sql(sql, chats[loud].encode()) == []

    # All of it is made eight seconds old, so that two remain to be waited for.
    aged = time.monotonic()
    await world.sql(
        """
        WITH events AS (
            UPDATE room_events SET created_at = now() - interval '8 s'
            WHERE room = $1 AND name = 'chat:message'
        )
        UPDATE messages SET sent_at = now() - interval '8 s' WHERE conversation_id = ANY ($2)
        """,
        me.room,
        list(chats.values()),
    )
    [push] = await eventually(pushes, within=40)
    assert time.monotonic() - aged >= 2
    assert (push.title, push.body) == (loud.username, "chat 19")
    assert (push.data["conversationId"], push.collapse_id) == (chats[loud], f"chat:{chats[loud]}")
    await world.sql("UPDATE unread_push_sweep SET done_until = now() - interval '1 minute'")
    await push_unread(services)
    assert await world.sql("SELECT FROM pushes WHERE content::text LIKE '%chat %'") == []
    assert pushes() == [push]
