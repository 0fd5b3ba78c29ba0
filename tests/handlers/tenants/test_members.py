import asyncio
from functools import partial
from uuid import UUID

import asyncpg
import pytest

from tests.support.studios import member, studio, watched_workout
from tests.support.world import PASSWORD, eventually, new_word, refused


async def test_a_role_takes_effect_on_an_open_socket_and_is_audited(world):
    _, admin, other = await studio(world, "tenant_admin", "athlete")
    await admin.call("member:setRole", userId=other.id, role="tenant_admin")
    assert (await other.hear("member:roleChanged"))["role"] == "tenant_admin"
    found = await other.call("member:list", query=admin.username[1:].upper())
    assert [m["email"] for m in found["members"]] == [admin.email]
    first = await other.call("member:list", limit=1)
    second = await other.call("member:list", cursor=first["next"])
    assert {m["id"] for m in first["members"] + second["members"]} == {admin.id, other.id}

    await admin.call("member:setRole", userId=other.id, role="coach")
    with refused("forbidden"):
        await other.call("member:list")
    latest, _ = (await admin.call("audit:list", userId=other.id))["entries"]
    assert (latest["actorId"], latest["actorRole"]) == (admin.id, "tenant_admin")
    assert latest["details"] == {"from": "tenant_admin", "to": "coach"}


async def test_nobody_grants_more_than_they_hold_or_acts_upwards(world):
    _, admin, athlete, root = await studio(world, "tenant_admin", "athlete", "system_admin")
    for role in ("org_admin", "system_admin"):
        with refused("forbidden", "role"):
            await admin.call("member:setRole", userId=athlete.id, role=role)
        with refused("forbidden", "role"):
            await admin.call("invitation:create", email=athlete.email, role=role)
    for target in (root, admin):
        with refused("forbidden", "userId"):
            await admin.call("member:setRole", userId=target.id, role="athlete")
        with refused("forbidden", "userId"):
            await admin.call("member:deactivate", userId=target.id)
    filed = await athlete.call("user:report", userId=root.id)
    with refused("forbidden", "reportId"):
        await admin.call("moderation:remove", **filed, content="name")
    pair = {"coachId": admin.id, "athleteId": root.id}
    with refused("forbidden", "athleteId"):
        await admin.call("coaching:assign", **pair)
    with refused("forbidden", "athleteId"):
        await admin.call("coaching:end", **pair | {"coachId": athlete.id})
    assert (await admin.call("audit:list"))["entries"] == []
    eager = await world.user(role="system_admin")
    with refused("forbidden"):
        await eager.call("tenant:list")


async def test_two_administrators_cannot_demote_each_other_at_once(world):
    _, a, b = await studio(world, "tenant_admin", "tenant_admin")
    answers = await asyncio.gather(
        a.call("member:setRole", userId=b.id, role="athlete"),
        b.call("member:setRole", userId=a.id, role="athlete"),
        return_exceptions=True,
    )
    assert sorted(isinstance(answer, Exception) for answer in answers) == [False, True]


async def test_deactivating_closes_sockets_and_rooms_and_can_be_undone(world):
    _, admin, athlete, coach = await studio(world, "tenant_admin", "athlete", "coach")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    workout = await watched_workout(athlete, coach)
    await admin.call("member:deactivate", userId=athlete.id)
    assert (await athlete.hear("login:ended"))["reason"] == "deactivated"
    assert (await coach.hear("room:closed"))["room"] == workout["room"]
    assert (await coach.call("coaching:listAthletes"))["athletes"] == []
    with refused("forbidden"):
        await athlete.sign_in(athlete.username, PASSWORD)

    await admin.call("member:reactivate", userId=athlete.id)
    await athlete.sign_in(athlete.username, PASSWORD)
    [entry] = (await coach.call("coaching:listAthletes"))["athletes"]
    await coach.say(entry["conversationId"])


async def test_an_organisation_runs_its_tenants(world):
    _, root = await studio(world, "system_admin")
    home, boss, leaver = await studio(world, "athlete", "athlete")
    home_id = (await boss.call("tenant:get"))["id"]
    with refused("conflict", "role"):
        await root.call("member:setRole", userId=boss.id, role="org_admin")
    chain = await root.call("organisation:save", slug=new_word(), name="Chain")
    await root.call("tenant:update", tenantId=home_id, organisationId=chain["id"])
    for user in (boss, leaver):
        await root.call("member:setRole", userId=user.id, role="org_admin")
    await leaver.request("DELETE", "/api/users/deleteself")

    branch = await boss.call(
        "tenant:create",
        subdomain=new_word(),
        name="North",
        branding={"primaryColor": "#0e5628"},
        settings={"beta": 1},
    )
    listed = (await boss.call("tenant:list"))["tenants"]
    assert [t["subdomain"] for t in listed] == [home, branch["subdomain"]]
    athlete = await member(world, branch["subdomain"], node=1)
    await boss.call("tenant:update", tenantId=branch["id"], settings={"beta": True})
    assert (await athlete.call("tenant:get"))["settings"]["beta"] is True
    front = await world.phone().request("GET", f"/api/tenants/{branch['subdomain']}/branding")
    assert front["branding"] == {"primaryColor": "#0e5628"} and "settings" not in front
    for field, value in [("isActive", False), ("organisationId", None)]:
        with refused("forbidden", field):
            await boss.call("tenant:update", name="Never", **{field: value})
    assert (await boss.call("tenant:get"))["name"] == home

    await boss.call("tenant:update", tenantId=branch["id"], isActive=False)
    assert (await athlete.hear("login:ended"))["reason"] == "tenant_closed"
    with refused("forbidden"):
        await athlete.sign_in(athlete.username, PASSWORD)
    await boss.call("tenant:update", tenantId=branch["id"], isActive=True)
    await athlete.sign_in(athlete.username, PASSWORD)

    other = await root.call("organisation:save", slug=new_word(), name="Rival")
    await root.call("tenant:update", tenantId=home_id, organisationId=other["id"])
    assert [t["id"] for t in (await boss.call("tenant:list"))["tenants"]] == [home_id]
    assert boss.heard("member:roleChanged")[-1]["role"] == "tenant_admin"
    back = {"identifier": leaver.username, "password": PASSWORD}
    await leaver.request("POST", "/api/users/restoreself", json=back)
    assert (await boss.call("member:list", role="org_admin"))["members"] == []


async def test_nobody_is_appointed_in_a_tenant_that_is_just_leaving_the_organisation(world):
    (home, boss), (branch, friend) = await studio(world, "org_admin"), await studio(world, "coach")
    group = """
        WITH made AS (INSERT INTO organisations (slug, name) VALUES ($1, $1) RETURNING id)
        UPDATE tenants SET organisation_id = (TABLE made) WHERE subdomain = ANY ($2)
    """
    branch_id = (await friend.call("tenant:get"))["id"]
    for operation, payload in [
        ("member:setRole", {"userId": friend.id}),
        ("invitation:create", {"email": friend.email, "tenantId": branch_id}),
    ]:
        await world.sql(group, new_word(), [home, branch])
        db = await world.connect_sql()
        try:
            async with db.transaction():
                await db.execute(group, new_word(), [branch])
                late = asyncio.create_task(boss.call(operation, role="org_admin", **payload))
                waiting = "SELECT FROM pg_locks WHERE $1 = ANY (pg_blocking_pids(pid))"
                await eventually(partial(world.sql, waiting, db.get_server_pid()), within=5)
        finally:
            await db.close()
        with refused("not_found"):
            await late


@pytest.mark.parametrize(
    ("details", "field"),
    [
        ({"subdomain": "Not A Host"}, "subdomain"),
        ({"subdomain": "public"}, "subdomain"),
        ({"branding": {"logoUrl": "javascript:alert(1)"}}, "branding.logoUrl"),
        ({"settings": {"long": "x" * 17_000}}, "settings"),
    ],
)
async def test_a_bad_tenant_is_refused_by_field(world, details, field):
    _, root = await studio(world, "system_admin")
    payload = {"subdomain": new_word(), "name": "Gym", **details}
    assert (await (await root.socket.emit("tenant:create", payload)))["error"]["field"] == field


async def test_the_audit_log_outlives_its_people_and_binds_the_owner(world):
    _, admin, leaver = await studio(world, "tenant_admin", "tenant_admin")
    await leaver.call("words:set", words=["secretword"])
    await leaver.socket.close()
    await world.sql("DELETE FROM users WHERE id = $1", UUID(leaver.id))
    [entry] = (await admin.call("audit:list"))["entries"]
    assert (entry["actorId"], entry["details"]) == (leaver.id, {"count": 1})
    for change in (
        "UPDATE audit_log SET action = ''",
        "DELETE FROM audit_log",
        "TRUNCATE audit_log",
    ):
        with pytest.raises(asyncpg.InsufficientPrivilegeError, match="cannot be changed"):
            await world.sql(change)
