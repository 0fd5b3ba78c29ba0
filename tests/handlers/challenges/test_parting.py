from tests.handlers.challenges.helpers import create, hear_places, lift, standings, start, watch
from tests.support.groups import crew
from tests.support.personal_data import download, erase_now, tables_with
from tests.support.studios import studio
from tests.support.world import new_word, refused


async def test_leaving_the_group_leaves_its_challenges_and_its_end_is_theirs(world):
    tenant, _ = await studio(world, "athlete")
    group, owner, member = await crew(world, 2, tenant)
    it = await create(member, owner, member, groupId=group, name=(name := new_word()))
    for_all = await create(owner, member)
    for user in (owner, member):
        await watch(user, it)
    await owner.call("group:remove", groupId=group, userId=member.id)
    assert (await member.hear("challenge:left")).items() >= it.items()
    await member.hear("room:closed", lambda event: event["room"].startswith("challenge:"))
    await hear_places(owner, it, [(owner.id, 0, 1)])
    assert member.heard("challenge:standings") == []
    with refused("not_found"):
        await member.call("challenge:delete", **it)
    assert await standings(owner, for_all) == [(member.id, 0, 1)]

    await owner.call("group:delete", groupId=group)
    await owner.hear("room:closed", lambda event: event["room"].startswith("challenge:"))
    assert await tables_with(world, name) == set()


async def test_a_tenants_challenge_is_not_found_across_a_block_with_its_maker(world):
    _, maker, member, onlooker = await studio(world, *["athlete"] * 3)
    it = await create(maker, member)
    for user in (member, onlooker):
        await watch(user, it)
        await maker.call("user:block", userId=user.id)
    await onlooker.hear("room:closed")
    assert (await onlooker.call("challenge:list"))["challenges"] == []
    with refused("not_found"):
        await onlooker.call("challenge:join", **it)
    assert await standings(member, it) == [(member.id, 0, 1)]
    await member.call("challenge:leave", **it)
    await member.hear("room:closed")


async def test_a_ban_a_move_and_erasure_take_people_out(world, services):
    _, admin, banned, mover, maker = await studio(world, "tenant_admin", *["athlete"] * 3)
    it = await create(maker, admin, banned, mover, maker, name=(name := new_word()))
    await lift(maker, await start(maker), 70)
    export = await download(maker)
    assert [each["name"] for each in export["challenges.json"]] == [name]
    assert [each["challenge"]["value"] for each in export["challengeEntries.json"]] == [70]
    for user in (admin, mover):
        await watch(user, it)

    await admin.call("moderation:ban", userId=banned.id)
    _, elsewhere = await studio(world, "tenant_admin")
    invitation = await elsewhere.call("invitation:create", email=mover.email)
    await mover.call("invitation:accept", invitationId=invitation["id"], confirmMove=True)
    await mover.hear("room:closed")
    assert await standings(admin, it) == [(maker.id, 70, 1), (admin.id, 0, 2)]
    await maker.request("DELETE", "/api/users/deleteself")
    await hear_places(admin, it, [(admin.id, 0, 1)])

    await erase_now(world, services, maker)
    left = (await admin.hear("challenge:updated"))["challenge"]
    assert (left["name"], left["createdBy"]) == ("Challenge", None)
    assert left == (await watch(admin, it))["challenge"]
    assert await tables_with(world, name) == set()
