import asyncio

from handlers.groups import joining, membership
from tests.support.chat import new_tenant
from tests.support.groups import bodies, caught_up, crew, enter
from tests.support.personal_data import download, erase_now, tables_with
from tests.support.studios import studio
from tests.support.world import new_id, new_word, refused


async def roles(user, group_id):
    members = (await user.call("group:listMembers", groupId=group_id))["members"]
    return [(each["userId"], each["role"]) for each in members]


async def test_a_partner_is_asked_and_nobody_is_added_unasked(world):
    (owner, partner, _), stranger = await asyncio.gather(world.pair(), world.user())
    group = await owner.call("group:create", name="Dawn crew", groupId=(wanted := new_id()))
    assert (group["id"], group["room"], group["role"]) == (wanted, f"group:{wanted}", "owner")
    it = {"groupId": wanted}
    with refused("conflict", "groupId"):
        await stranger.call("group:create", name="Mine", **it)
    with refused("not_found", "userIds[1]"):
        await owner.call("group:invite", userIds=[partner.id, stranger.id], **it)
    for user in (partner, stranger):
        with refused("not_found", "groupId"):
            await user.call("group:join", **it)

    for expected in ([partner.id], []):
        invited = await owner.call("group:invite", userIds=[partner.id] * 2, **it)
        assert invited == {"invited": expected}
    heard = await partner.hear("group:invited")
    [listed] = (await partner.call("group:listInvitations"))["invitations"]
    assert (listed["group"], listed["invitedBy"]) == (heard["group"], owner.id)
    assert (await partner.call("group:get", **it))["role"] is None
    assert (await partner.call("group:list"))["groups"] == []
    with refused("not_found"):
        await partner.say(wanted)

    for user, ending in ((partner, "group:leave"), (owner, "group:remove")):
        await user.call(ending, **it, **({"userId": partner.id} if user is owner else {}))
        await partner.hear("group:uninvited")
        with refused("not_found"):
            await partner.call("group:join", **it)
        await owner.call("group:invite", userIds=[partner.id], **it)
    assert (await partner.call("group:join", **it))["memberCount"] == 2
    assert (await partner.hear("group:joined"))["group"]["name"] == "Dawn crew"
    assert (await partner.call("group:listInvitations"))["invitations"] == []
    assert await bodies(partner, wanted) == []
    await world.settle(stranger)
    assert not [name for name, _ in stranger.socket.events if name.startswith("group:")]


async def test_a_coach_invites_athletes_and_a_block_ends_the_invitation(world):
    _, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    it = {"groupId": (await coach.call("group:create", name="Class"))["id"]}
    await coach.call("group:invite", userIds=[athlete.id], **it)
    await athlete.call("user:block", userId=coach.id)
    with refused("not_found"):
        await athlete.call("group:join", **it)
    with refused("not_found", "userIds[0]"):
        await coach.call("group:invite", userIds=[athlete.id], **it)


async def test_open_groups_are_found_in_their_tenant_and_not_across_a_block(world):
    (_, owner, seeker), outsider = await asyncio.gather(
        studio(world, "athlete", "athlete"), world.user()
    )
    names = ["Läufer 100%", "Lifters", "早起き部"]
    ids = [(await owner.call("group:create", name=name, open=True))["id"] for name in names]
    await owner.call("group:create", name="Closed")

    async def found(**options):
        return [each["name"] for each in (await seeker.call("group:discover", **options))["groups"]]

    first = await seeker.call("group:discover", limit=2)
    assert await found(cursor=first["next"]) == names[:1]
    assert [await found(query=query) for query in ("LAUF", "%", "起き", "x")] == [
        names[:1],
        names[:1],
        names[2:],
        [],
    ]
    await seeker.call("group:join", groupId=ids[1])
    assert await found() == [names[2], names[0]]
    await owner.call("user:block", userId=seeker.id)
    assert await found() == []
    for user in (seeker, outsider):
        with refused("not_found"):
            await user.call("group:join", groupId=ids[0])


async def test_ranks_and_removal(world):
    group, owner, moderator, member, troll = await crew(world, 4)
    it = {"groupId": group}
    await world.match(member, troll)
    await owner.call("group:setRole", userId=moderator.id, role="moderator", **it)
    for user, name, more in [
        (member, "group:update", {"name": "A"}),
        (member, "group:remove", {"userId": troll.id}),
        (member, "group:review", {}),
        (moderator, "group:remove", {"userId": owner.id}),
        (moderator, "group:setRole", {"userId": member.id, "role": "moderator"}),
        (moderator, "group:delete", {}),
    ]:
        with refused("forbidden"):
            await user.call(name, **it, **more)
    with refused("conflict", "userId"):
        await owner.call("group:setRole", userId=owner.id, role="member", **it)

    await moderator.call("group:remove", userId=troll.id, **it)
    assert (await troll.hear("room:closed"))["reason"] == "removed"
    assert (await troll.hear("group:left"))["reason"] == "removed"
    await owner.say(group, "afterwards")
    with refused("forbidden"):
        await troll.call("group:join", **it)
    with refused("forbidden", "userIds[0]"):
        await member.call("group:invite", userIds=[troll.id], **it)
    for name, more in [("chat:history", {}), ("chat:typing", {"typing": True})]:
        with refused("not_found"):
            await troll.call(name, conversationId=group, **more)
    await caught_up(group, member)
    await world.settle(troll)
    assert troll.heard("chat:message") == []

    await owner.call("group:setRole", userId=member.id, role="owner", **it)
    await member.call("group:invite", userIds=[troll.id], **it)
    await enter(troll, group)
    assert await bodies(troll, group) == []
    expected = ["moderator", "moderator", "owner", "member"]
    assert [role for _, role in await roles(troll, group)] == expected

    await troll.call("group:leave", **it)
    await moderator.call("group:remove", userId=troll.id, **it)
    with refused("forbidden"):
        await troll.call("group:join", **it)
    with refused("not_found", "userId"):
        await moderator.call("group:remove", userId=new_id(), **it)


async def test_a_group_outlives_its_owners_leaving_ban_and_erasure(world, services):
    tenant, admin = await new_tenant(world)
    group, first, second, third, moderator = await crew(world, 4, tenant)
    await first.call("group:setRole", groupId=group, userId=moderator.id, role="moderator")
    await first.call("group:leave", groupId=group)
    assert (moderator.id, "owner") in await roles(third, group)
    await admin.call("moderation:ban", userId=moderator.id)
    assert await roles(third, group) == [(second.id, "owner"), (third.id, "member")]

    words, it = new_word(), {"conversationId": group}
    await second.say(group, words)
    await second.call("chat:edit", number=1, body=f"{words}!", **it)
    await third.call("chat:send", body="hi", mentions=[second.id], clientId="a", **it)
    await second.call("chat:react", number=2, emoji="👍", on=True, **it)
    assert len((await download(second))["messages.json"]) == 2
    await second.request("DELETE", "/api/users/deleteself")
    await erase_now(world, services, second)
    await third.hear("user:erased", lambda event: event["room"] == f"group:{group}")
    assert await roles(third, group) == [(third.id, "owner")]
    [left] = (await third.call("chat:history", **it))["messages"]
    assert not {"mentions", "reactions"} & left.keys()
    assert await tables_with(world, words) == set()

    await third.call("group:leave", groupId=group)
    with refused("not_found"):
        await first.call("group:get", groupId=group)


async def test_deleting_a_group_leaves_nothing_of_it(world):
    group, owner, member = await crew(world, 2)
    name, words = new_word(), new_word()
    await owner.call("group:update", groupId=group, name=name, clientId="a")
    await member.say(group)
    await member.call("chat:edit", conversationId=group, number=1, body=words, clientId="a")
    await owner.call("group:delete", groupId=group)
    assert (await member.hear("group:left"))["reason"] == "deleted"
    await member.hear("room:closed")
    assert await tables_with(world, name) == await tables_with(world, words) == set()


async def test_racing_joins_never_overfill_it_and_a_user_has_a_limit(world, monkeypatch):
    monkeypatch.setattr(membership, "MAX_MEMBERS", 3)
    monkeypatch.setattr(joining, "MAX_GROUPS", 1)
    async with world.deployment.local_node():
        owner, *others = await asyncio.gather(*(world.user(-1) for _ in range(6)))
        group = await owner.call("group:create", name="Small", open=True)
        acks = [await user.socket.emit("group:join", {"groupId": group["id"]}) for user in others]
        codes = [answer.get("error", {}).get("code", "") for answer in await asyncio.gather(*acks)]
        assert sorted(codes) == ["", "", *["too_large"] * 3]
        assert len(await roles(owner, group["id"])) == 3
        with refused("too_large"):
            await owner.call("group:create", name="Another")
