import asyncio
import re

import pytest

from tests.support.accounts import (
    mailed_link,
    me,
    new_address,
    new_tenant,
    sign_in_by_code,
    subjects,
    unverified,
    update,
)
from tests.support.world import PASSWORD, new_word, refused

NEW = "another password"


def push_token():
    return f"ExponentPushToken[{new_word()}]"


async def logins_of(user):
    return (await user.request("GET", "/api/auth/logins"))["logins"]


async def test_updating_oneself(world):
    user, username, token = await world.user(connect=False), new_word("U"), push_token()
    photo = "https://example.com/me.jpg"
    answer = await update(
        user,
        username=f" {username} ",
        fullName="Zoë <b>",
        gender="Other",
        email=user.email.upper(),
        profileImgUrl=photo,
        pushToken=token,
        role="system_admin",
    )
    expected = {"username": username, "name": "Zoë <b>", "gender": "other", "photo": photo}
    assert {**expected, "role": "athlete"}.items() <= answer["user"].items()
    assert not answer["emailChanged"] and answer["user"] == await me(user)
    assert await world.sql("SELECT FROM push_tokens WHERE token = $1", token)
    assert (await update(user, fullName=None))["user"] == answer["user"]
    assert (await update(user, profileImgUrl=None))["user"]["photo"] is None


async def test_a_refused_update_names_its_field_and_changes_nothing(world):
    user, other = [await world.user(connect=False) for _ in range(2)]
    before = await me(user)
    for code, field, value in [
        ("conflict", "username", other.username.upper()),
        ("conflict", "email", other.email),
        ("invalid", "email", "nobody"),
        ("invalid", "password", "short"),
        ("invalid", "gender", "7"),
        ("invalid", "profileImgUrl", "javascript:alert(1)"),
        ("invalid", "pushToken", "junk"),
    ]:
        with refused(code, field):
            changes = {"fullName": "New", "password": NEW, field: value}
            await update(user, currentPassword=PASSWORD, **changes)
    assert await me(user) == before


async def test_a_new_password_ends_every_login_and_gives_this_device_another(world):
    user = await world.user(0)
    watch = await world.device(user, node=1)
    with refused("invalid", "currentPassword"):
        await update(user, password=NEW)
    with refused("forbidden", "currentPassword"):
        await update(user, password=NEW, currentPassword="wrong")
    answer = await update(user, password=NEW, currentPassword=PASSWORD)
    for device in (user, watch):
        assert await device.hear("login:ended") == {"reason": "password_changed"}
    user.keep(answer["tokens"])
    assert len(await logins_of(user)) == 1
    await watch.sign_in(user.username, NEW)


async def test_without_a_password_a_recent_sign_in_stands_in(world):
    user = await sign_in_by_code(world.phone())
    await world.sql(
        "UPDATE logins SET created_at = now() - interval '11 min' WHERE user_id = $1", user.id
    )
    for change in ({"password": NEW}, {"email": new_address()}):
        with refused("forbidden"):
            await update(user, **change)
    assert (await update(await sign_in_by_code(user), password=NEW))["user"]["hasPassword"]
    await user.sign_in(user.email, NEW)


async def test_a_new_address_counts_once_its_link_is_opened(world):
    user, typo, email = await world.user(connect=False), new_address(), new_address()
    with refused("invalid", "currentPassword"):
        await update(user, email=email)
    await update(user, email=typo, currentPassword=PASSWORD)
    answer = await update(user, email=email, currentPassword=PASSWORD)
    assert answer["emailChanged"]
    assert (answer["user"]["email"], answer["user"]["pendingEmail"]) == (user.email, email)
    assert (await world.http.get(await mailed_link(world, typo, "/changeemail"))).status == 401

    link = await mailed_link(world, email, "/changeemail")
    assert "Address changed" in await (await world.http.get(link)).text()
    again = await world.http.put(link)
    assert again.status == 200 and "already" in await again.text()
    assert "Your address was changed" in await subjects(world, user.email)
    await user.sign_in(email, PASSWORD)

    await update(user, email=typo, currentPassword=PASSWORD)
    link = await mailed_link(world, typo, "/changeemail")
    await unverified(world, email=typo)
    assert (await world.http.get(link)).status == 409
    assert (await me(user))["email"] == email


async def test_deleting_oneself(world):
    user, partner, _ = await world.pair()
    public_id = (await me(user))["publicId"]
    assert not (await user.request("DELETE", "/api/users/deleteself"))["revokeAppleManually"]
    assert await user.hear("login:ended") == {"reason": "deleted"}
    await partner.hear("match:ended")
    [row] = await world.sql("SELECT * FROM users WHERE id = $1", user.id)
    assert row["status"] == "deleted" and row["status_changed_at"]
    with refused("not_found"):
        await partner.request("GET", f"/api/users/{public_id}")
    with refused("unauthenticated"):
        await user.sign_in(user.username, PASSWORD)
    with refused("unauthenticated"):
        await sign_in_by_code(user)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE users SET status = 'banned' WHERE id = $1",
        "UPDATE users SET status = 'deactivated' WHERE id = $1",
        "UPDATE tenants t SET is_active = false FROM users u WHERE t.id = tenant_id AND u.id = $1",
    ],
)
async def test_only_active_users_of_active_tenants_get_in(world, change):
    user = await world.user(connect=False, tenant=await new_tenant(world))
    await world.sql(change, user.id)
    with refused("forbidden"):
        await user.sign_in(user.username, PASSWORD)
    with refused("unauthenticated"):
        await user.sign_in(user.username, "wrong password")
    with refused("unauthenticated"):
        await user.ticket()
    with refused("unauthenticated"):
        headers = {"x-refresh-token": user.refresh_token}
        await user.request("POST", "/api/auth/refresh", headers=headers)


async def test_a_public_profile_stays_within_the_tenant_and_clear_of_blocks(world):
    user, viewer, _ = await world.pair()
    outsider = await world.user(connect=False, tenant=await new_tenant(world))
    path, back = [f"/api/users/{(await me(person))['publicId']}" for person in (user, viewer)]
    assert re.fullmatch(r"/api/users/[A-Za-z0-9]{9}", path)
    profile = await viewer.request("GET", path)
    assert (profile["id"], profile["skillLevel"]) == (user.id, "intermediate")
    assert user.email not in str(profile) and "birthDate" not in profile
    await user.call("profile:update", visible=False)
    assert (await viewer.request("GET", path))["age"] is None

    await user.call("user:block", userId=viewer.id)
    for person, target in [(outsider, path), (viewer, path), (user, back), (user, "/api/users/x")]:
        with refused("not_found"):
            await person.request("GET", target)
    with refused("unauthenticated"):
        await world.phone().request("GET", path)


async def test_listing_and_ending_logins(world):
    user, stranger = await world.user(0), await world.user(connect=False)
    watch, tablet = await world.device(user, node=1), world.phone(1, user.username)
    body = {"identifier": user.username, "password": PASSWORD}
    named = {"X-Device-Name": "Sam's tablet"}
    tablet.keep(await tablet.request("POST", "/api/auth/login", json=body, headers=named))
    listed = await logins_of(user)
    assert [login["isCurrent"] for login in listed] == [False, False, True]
    assert (listed[0]["device"], listed[0]["method"]) == ("Sam's tablet", "password")

    path = f"/api/auth/logins/{listed[1]['id']}"
    with refused("not_found"):
        await stranger.request("DELETE", path)
    with refused("invalid", "loginId"):
        await user.request("DELETE", "/api/auth/logins/junk")
    await user.request("DELETE", path)
    assert await watch.hear("login:ended") == {"reason": "revoked"}
    assert await tablet.ticket()
    await user.request("DELETE", "/api/auth/logins")
    assert [login["isCurrent"] for login in await logins_of(user)] == [True]
    assert await user.call("chat:list") and not user.heard("login:ended")


async def test_single_device_keeps_only_the_newest_login(world):
    user = await world.user(0)
    async with world.deployment.local_node(SINGLE_DEVICE="true"):
        await asyncio.gather(*(world.device(user, -1, connect=False) for _ in range(3)))
        assert await user.hear("login:ended") == {"reason": "replaced"}
    alive = await world.sql("SELECT FROM logins WHERE user_id = $1 AND ended_at IS NULL", user.id)
    assert len(alive) == 1


async def test_the_stalest_login_gives_way_to_the_hundred_and_first(world):
    user = await world.user()
    await world.sql(
        "INSERT INTO logins (user_id, expires_at) "
        "SELECT $1, now() + interval '1 day' FROM generate_series(1, 99)",
        user.id,
    )
    newest = await world.device(user, connect=False)
    assert await user.hear("login:ended") == {"reason": "replaced"}
    assert len(await logins_of(newest)) == 100


async def test_the_first_login_alone_brings_a_welcome(world):
    user = await unverified(world)
    await world.http.get(await mailed_link(world, user.email, "/verify"))
    devices = await asyncio.gather(*(world.device(user, n % 2, connect=False) for n in range(3)))
    await devices[0].connect(since=0)
    [welcome] = devices[0].heard("new_message")
    assert welcome["message"]["subject"] == "Welcome!"


async def test_last_active_is_written_every_quarter_hour_at_most(world):
    user = await world.user(connect=False)
    for minutes, is_written in [(14, False), (15, True)]:
        [(before,)] = await world.sql(
            "UPDATE users SET last_active_at = now() - $2 * interval '1 min' WHERE id = $1 "
            "RETURNING last_active_at",
            user.id,
            minutes,
        )
        await user.ticket()
        [(after,)] = await world.sql("SELECT last_active_at FROM users WHERE id = $1", user.id)
        assert (after > before) == is_written
