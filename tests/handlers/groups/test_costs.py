"""Counts of rows, which do not depend on the machine."""

import asyncio
from datetime import timedelta
from uuid import UUID, uuid4

from handlers.chat.messages import GetHistory, get_history
from handlers.chat.search import Search, search_messages
from handlers.core.call import Caller
from handlers.core.services import open_services
from handlers.core.transactions import read_as
from handlers.groups.reading import ListGroups, list_groups
from storage.chat.unread import Window
from storage.groups import unread
from tests.support.groups import crew, enter, send
from tests.support.workers import local_worker
from tests.support.world import new_id

ROWS_READ = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = $1"


async def counted(db, table, work):
    """What the work gives, and how many of the table's rows it reads."""
    await db.execute("SET LOCAL enable_seqscan = off")  # As with tables of a real size.
    start = await db.fetchval(ROWS_READ, table)
    return await work, await db.fetchval(ROWS_READ, table) - start


async def counted_as(services, user, table, handler, request):
    caller = Caller(UUID(user.id), uuid4())
    return await read_as(
        services, caller, lambda call: counted(call.db, table, handler(call, request))
    )


async def test_a_newcomer_reads_nothing_of_what_came_before(world, services):
    (group, owner), newcomer = await asyncio.gather(crew(world, 1), world.user())
    for _ in range(50):
        await owner.say(group, "squat")
    await enter(newcomer, group)
    await owner.say(group, "squat")

    for handler, request in (
        (get_history, GetHistory(UUID(group))),
        (search_messages, Search("squat", UUID(group))),
        (search_messages, Search("squat")),
    ):
        page, rows = await counted_as(services, newcomer, "messages", handler, request)
        assert (len(page.messages), rows) == (1, 1)


async def test_the_list_does_not_read_all_memberships_for_each_group(world, services):
    user, groups = await world.user(), 20
    for _ in range(groups):
        await user.say((await user.call("group:create", name="Crew"))["id"])

    page, rows = await counted_as(services, user, "group_members", list_groups, ListGroups())
    assert [each.last_message_snippet for each in page.groups] == ["hello"] * groups
    assert rows <= 6 * groups


async def test_the_sweep_looks_once_at_each_member_however_much_was_said(deploy):
    world = deploy(nodes=1, workers=0)
    async with open_services(world.deployment.settings()) as services, local_worker(services):
        people = talker, blocker, named, reader = [await world.user() for _ in range(4)]
    group = (await talker.call("group:create", name="Crew", open=True))["id"]
    for user in people:
        await user.call("group:join", groupId=group)
        device = {"token": f"ExponentPushToken[{new_id()}]", "topics": ["group"]}
        await user.request("PUT", "/api/users/pushtoken", json=device)
    await blocker.call("user:block", userId=talker.id)
    db = await world.connect_sql()

    async def sweep_after(mentions):
        since = await db.fetchval("SELECT clock_timestamp()")
        await reader.say(group)
        await send(talker, group, body="hello", mentions=mentions)
        for _ in range(28):
            last = await talker.say(group)
        await reader.call("chat:read", conversationId=group, number=last["number"])
        window = Window(since, await db.fetchval("SELECT clock_timestamp()"))
        async with db.transaction():
            claiming = unread.claim(db, UUID(group), window, timedelta(minutes=5))
            due, rows = await counted(db, "group_members", claiming)
        assert rows == len(people) + len(mentions)
        return {str(each.user_id): each.number for each in due}

    try:
        assert await sweep_after([]) == {talker.id: 1, blocker.id: 1, named.id: 30}
        # Those pushes are still unread, so only a mention gets through.
        assert await sweep_after([named.id, reader.id]) == {named.id: 32}
    finally:
        await db.close()
