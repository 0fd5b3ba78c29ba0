from uuid import UUID, uuid4

from handlers.core.call import Caller
from handlers.core.transactions import write_as, write_as_system
from handlers.notify import inbox
from tests.support.world import new_id, new_word, refused


async def post(services, user, subject):
    await write_as_system(services, lambda work: inbox.post(work, UUID(user.id), subject, "Body"))
    event = await user.hear("new_message", lambda e: e["message"]["subject"] == subject)
    return event["message"]


async def test_messages_arrive_are_paged_and_are_read_on_every_device(world, services):
    user, stranger = await world.user(), await world.user(1)
    watch = await world.device(user, 1)
    earlier = await user.call("inbox:list")
    posted = [await post(services, user, f"Number {n}") for n in range(3)]

    first = await user.call("inbox:list", limit=2)
    rest = await user.call("inbox:list", cursor=first["next"])
    assert first["messages"] + rest["messages"] == posted[::-1] + earlier["messages"]
    assert (first["unreadCount"], rest["next"]) == (earlier["unreadCount"] + 3, None)

    for _ in range(2):
        answer = await user.call("inbox:read", messageId=posted[2]["id"])
        assert answer["unreadCount"] == first["unreadCount"] - 1
    assert (await user.call("inbox:list"))["messages"][0]["isRead"]
    await user.call("inbox:readAll")
    await watch.hear("inbox:read", lambda e: e["unreadCount"] == 0)
    assert [e["messageId"] for e in watch.heard("inbox:read")] == [posted[2]["id"], None]

    for operation in ("inbox:read", "inbox:delete"):
        for message_id in (posted[0]["id"], new_id()):
            with refused("not_found", "messageId"):
                await stranger.call(operation, messageId=message_id)
    await world.settle(stranger)
    assert stranger.heard("new_message") == []


async def test_an_absent_phone_is_replayed_a_message_but_not_a_deleted_one(world, services):
    user = await world.user()
    since, user_id = user.last_seq, UUID(user.id)
    doomed = await post(services, user, "Doomed")
    await write_as(services, Caller(user_id, uuid4()), lambda c: inbox.post(c, user_id, "Kept", ""))
    await user.call("inbox:delete", messageId=doomed["id"])

    await user.connect(since)
    assert [name for name, _ in user.socket.events] == [
        "room:skip",
        "new_message",
        "inbox:deleted",
        "ready",
    ]
    assert user.heard("new_message")[0]["message"]["subject"] == "Kept"
    assert doomed not in (await user.call("inbox:list"))["messages"]


async def test_a_message_comes_from_the_users_tenant_with_a_picture(world):
    tenant, logo = new_word("t"), "https://example.com/logo.png"
    await world.sql(
        "INSERT INTO tenants (subdomain, name, branding) VALUES ($1, 'Iron Works', $2)",
        tenant,
        f'{{"logoUrl": "{logo}"}}',
    )
    member, other = await world.user(tenant=tenant), await world.user()
    workout = await member.call("workout:start")
    squat = await member.exercise_id()
    await member.call("workout:log", workoutId=workout["id"], exerciseId=squat, reps=5)
    await member.call("workout:finish", workoutId=workout["id"])
    messages = [(await member.hear("new_message"))["message"]]
    messages += (await member.call("inbox:list"))["messages"]
    assert [each["sender"] for each in messages] == [{"name": "Iron Works", "photo": logo}] * 3

    [welcome] = (await other.call("inbox:list"))["messages"]
    assert welcome["sender"]["name"] == (await other.call("tenant:get"))["name"]
    assert (await world.http.get(welcome["sender"]["photo"])).content_type == "image/png"
