import asyncio
from datetime import UTC, datetime, timedelta

from handlers.challenges import changes, joining
from tests.handlers.challenges.helpers import create, day, lift, standings, start, watch
from tests.support.groups import crew
from tests.support.personal_data import tables_with
from tests.support.studios import studio
from tests.support.world import new_id, new_word, refused


async def listed(user, **options):
    return [each["id"] for each in (await user.call("challenge:list", **options))["challenges"]]


async def test_making_one_checks_its_fields_and_joins_nobody(world):
    _, admin, maker = await studio(world, "tenant_admin", "athlete")
    await admin.call("words:set", words=["rude"])
    for field, details in [
        ("name", {"name": " "}),
        ("metric", {"metric": "calories"}),
        ("from", {"from": "1900-01-01"}),
        ("to", {"to": day(-8)}),
        ("to", {"from": day(0), "to": day(1830)}),
    ]:
        with refused("invalid", field):
            await create(maker, **details)
    with refused("invalid", "name"):
        await create(maker, name="So rude")
    with refused("not_found", "groupId"):
        await create(maker, groupId=new_id())

    own_id = new_id()
    outline = {"name": "May", "metric": "sets", "from": "2099-05-01", "to": "2099-05-31"}
    for _ in range(2):
        made = await maker.call("challenge:create", **outline, challengeId=own_id, clientId="a")
        assert made == {"id": own_id, "room": f"challenge:{own_id}"}
    with refused("conflict", "challengeId"):
        await create(admin, challengeId=own_id)
    got = await admin.call("challenge:get", challengeId=own_id)
    assert got["challenge"].items() >= (outline | {"createdBy": maker.id, "frozen": False}).items()
    assert got["challenge"]["freezesAt"] == "2099-06-04T12:00:00Z"
    assert (got["standings"], got["me"], got["memberCount"], got["next"]) == ([], None, 0, None)
    with refused("invalid", "name"):
        await maker.call("challenge:update", challengeId=own_id, name="rude")

    past = await create(maker, maker, **{"from": "2020-01-01", "to": "2020-01-31"})
    freezes_at = (await maker.call("challenge:get", **past))["challenge"]["freezesAt"]
    assert datetime.fromisoformat(freezes_at) > datetime.now(UTC) + timedelta(days=2)


async def test_only_its_group_or_tenant_finds_it(world):
    (tenant, admin, neighbour), outsider = await asyncio.gather(
        studio(world, "tenant_admin", "athlete"), world.user()
    )
    group, owner, member = await crew(world, 2, tenant)
    for_all, for_group = await create(neighbour), await create(member, member, groupId=group)
    assert (await owner.hear("challenge:created")).items() >= for_group.items()
    with refused("forbidden", "groupId"):
        await create(neighbour, groupId=group)
    for user, it in ((neighbour, for_group), (admin, for_group), (outsider, for_all)):
        for name in ("challenge:get", "challenge:join", "challenge:leave", "challenge:report"):
            with refused("not_found", "challengeId"):
                await user.call(name, **it)
        with refused("not_found", "room"):
            await watch(user, it)
        assert it["challengeId"] not in await listed(user)

    newer, older = for_group["challengeId"], for_all["challengeId"]
    first = await member.call("challenge:list", limit=1)
    assert [(each["id"], each["joined"]) for each in first["challenges"]] == [(newer, True)]
    assert await listed(member, cursor=first["next"]) == [older]
    assert await listed(member, joined=False) == [older]
    assert await listed(member, joined=True) == await listed(owner, groupId=group) == [newer]
    assert await listed(member, frozen=True) == []


async def test_its_maker_moderators_and_administrators_rename_and_delete_it(world):
    (tenant, admin), (_, foreign_admin) = await asyncio.gather(
        studio(world, "tenant_admin"), studio(world, "tenant_admin")
    )
    group, owner, maker, member = await crew(world, 3, tenant)
    it = await create(maker, member, groupId=group)
    await watch(member, it)
    for user, code in ((member, "forbidden"), (foreign_admin, "not_found")):
        with refused(code, "challengeId"):
            await user.call("challenge:update", name="Mine", **it)
        with refused(code, "challengeId"):
            await user.call("challenge:delete", **it)
    for user in (maker, owner, admin):
        await user.call("challenge:update", name=(name := new_word()), clientId="a", **it)
        heard = (await member.hear("challenge:updated"))["challenge"]
        assert heard["name"] == name
    assert heard == (await watch(member, it))["challenge"]

    await admin.call("challenge:delete", **it)
    assert (await member.hear("room:closed"))["reason"] == "deleted"
    assert (await owner.hear("challenge:deleted")).items() >= it.items()
    with refused("not_found"):
        await standings(member, it)
    assert await tables_with(world, name) == set()


async def test_a_reported_name_is_removed_and_the_standings_stay(world):
    _, admin, maker, member = await studio(world, "tenant_admin", "athlete", "athlete")
    it = await create(maker, member)
    await maker.call("challenge:update", name=(name := new_word()), **it)
    filed = await member.call("challenge:report", **it)
    [report] = (await admin.call("moderation:listReports"))["reports"]
    assert (report["reportedId"], report["evidence"]["content"]["text"]) == (maker.id, name)
    await admin.call("moderation:remove", **filed)
    assert await tables_with(world, name) == {"reports.evidence"}
    assert await standings(member, it) == [(member.id, 0, 1)]
    with refused("conflict", "challengeId"):
        await member.call("challenge:report", **it)


async def test_ties_share_a_rank_across_pages(world):
    _, *people = await studio(world, *["athlete"] * 5)
    it = await create(people[0], *people, people[0])
    values = [50.25, 20.1, 20.1, 20.1, 0]
    for user, value in zip(people, values, strict=True):
        await lift(user, await start(user), value)
    expected = sorted(
        zip([each.id for each in people], values, [1, 2, 2, 2, 5], strict=True),
        key=lambda place: (place[2], place[0]),
    )
    cursor, last = None, people[-1]
    await last.call("profile:update", name="Kim")
    for first in (0, 2, 4):
        assert await standings(last, it, limit=2, cursor=cursor) == expected[first : first + 2]
        page = await last.call("challenge:get", limit=2, cursor=cursor, **it)
        assert (page["me"], page["memberCount"]) == ({"userId": last.id, "value": 0, "rank": 5}, 5)
        cursor = page["next"]
    assert (cursor, page["people"]) == (None, [{"userId": last.id, "name": "Kim"}])
    with refused("invalid", "cursor"):
        await standings(last, it, cursor="NaN_")


async def test_limits_hold_against_a_race(world, monkeypatch):
    monkeypatch.setattr(changes, "MAX_MEMBERS", 2)
    monkeypatch.setattr(changes, "MAX_MADE", 2)
    monkeypatch.setattr(joining, "MAX_JOINED", 1)
    async with world.deployment.local_node():
        maker, *others = await asyncio.gather(*(world.user(-1) for _ in range(5)))
        small, second = await create(maker, maker), await create(maker)
        with refused("too_large"):
            await create(maker)
        with refused("too_large", "challengeId"):
            await maker.call("challenge:join", **second)
        acks = [await user.socket.emit("challenge:join", small) for user in others]
        codes = [answer.get("error", {}).get("code", "") for answer in await asyncio.gather(*acks)]
        assert sorted(codes) == ["", *["too_large"] * 3]
        await maker.call("challenge:leave", **small)
        await maker.call("challenge:join", **second)
        await others[codes.index("too_large")].call("challenge:join", **small)
        assert len(await standings(maker, small)) == 2
