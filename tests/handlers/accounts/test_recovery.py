import asyncio

from tests.support.accounts import forgot, mailed_link, new_address, subjects, unverified, update
from tests.support.world import PASSWORD, new_word, refused

NEW = "a new påssword & more"


async def is_verified(phone, username):
    answer = await phone.request("GET", "/api/auth/checkuserverify", params={"username": username})
    return answer["isVerified"]


async def test_a_verification_link_can_be_sent_again(world):
    phone = await unverified(world)
    await world.mail(phone.email)
    await world.sql("UPDATE links SET expires_at = now() WHERE user_id = $1", phone.id)
    assert (await world.http.get(await mailed_link(world, phone.email, "/verify"))).status == 401
    assert not await is_verified(phone, phone.username)

    resend = {"email": f" {phone.email.upper()}"}
    assert (await phone.send("POST", "/api/auth/sendverificationemail", json=resend)).status == 204
    assert (await world.http.get(await mailed_link(world, phone.email, "/verify"))).status == 200
    assert await is_verified(phone, phone.username.upper())
    assert not await is_verified(phone, phone.email)
    assert not await is_verified(phone, new_word())
    await phone.request("POST", "/api/auth/sendverificationemail", json=resend)
    assert len(await world.mail(phone.email)) == 2


async def test_recovery_answers_alike_for_an_unknown_address(world):
    phone, stranger = await unverified(world), new_address()
    for path, field in [("sendverificationemail", "email"), ("forgotpassemail", "identifier")]:
        for address in (phone.email, stranger):
            answer = await phone.send("POST", f"/api/auth/{path}", json={field: address})
            assert (answer.status, await answer.text()) == (204, "")
    assert await world.mail(stranger) == []


async def test_a_mistyped_address_is_corrected_with_the_password(world):
    phone, other, right = await unverified(world), await unverified(world), new_address()
    old_link, old_reset = await mailed_link(world, phone.email, "/verify"), await forgot(phone)

    async def correct(**changes):
        body = {"username": phone.username, "password": PASSWORD, "newEmail": right, **changes}
        await phone.request("PUT", "/api/auth/changeemailverify", json=body)

    with refused("unauthenticated"):
        await correct(password="wrong")
    with refused("conflict", "newEmail"):
        await correct(newEmail=other.email)
    with refused("invalid", "newEmail"):
        await correct(newEmail="nobody")
    await correct()
    assert (await world.http.get(old_link)).status == 401
    assert (await world.http.put(old_reset, json={"newPassword": NEW})).status == 400
    await world.http.get(await mailed_link(world, right, "/verify"))
    await phone.sign_in(right, PASSWORD)
    with refused("forbidden"):
        await correct(newEmail=new_address())


async def test_the_reset_page_outlives_a_mail_scanner_and_works_once(world):
    user = await world.user(1)
    spare, link = await forgot(user), await forgot(user, user.email.upper())
    for _ in range(2):
        assert '<form method="post">' in await (await world.http.get(link)).text()
    for password, repeated, problem in [("short", "short", "8 to 256"), (NEW, "typo", "differ")]:
        page = await world.http.post(link, data={"newPassword": password, "repeated": repeated})
        assert page.status == 400 and problem in await page.text()
    assert await user.ticket()

    form = {"newPassword": NEW, "repeated": NEW}
    page = await world.http.post(link, data=form, headers={"Origin": "null"})
    assert "Password changed" in await page.text()
    assert await user.hear("login:ended") == {"reason": "password_changed"}
    with refused("unauthenticated"):
        await user.sign_in(user.username, PASSWORD)
    await user.sign_in(user.username, NEW)
    for dead in (link, spare):
        assert (await world.http.get(dead)).status == 400
        assert (await world.http.post(dead, data=form)).status == 400
    assert "Your password was changed" in await subjects(world, user.email)
    assert link.partition("=")[2] not in world.deployment.logs()


async def test_of_two_resets_with_one_link_only_one_counts(world):
    user = await world.user(connect=False)
    link, passwords = await forgot(user), ["first password", "second password"]
    answers = await asyncio.gather(
        *(world.http.put(link, json={"newPassword": password}) for password in passwords)
    )
    statuses = [answer.status for answer in answers]
    assert sorted(statuses) == [200, 400]
    assert await answers[statuses.index(200)].json() == {"ok": True}
    await user.sign_in(user.username, passwords[statuses.index(200)])


async def test_a_link_serves_its_own_purpose_and_time(world):
    phone = await unverified(world)
    verify, reset = await mailed_link(world, phone.email, "/verify"), await forgot(phone)
    await world.sql(
        "UPDATE links SET expires_at = now() WHERE user_id = $1 AND purpose = 'reset'", phone.id
    )
    for link in (reset, verify.replace("verify", "resetpassword")):
        assert (await world.http.put(link, json={"newPassword": NEW})).status == 400


async def test_a_reset_gives_a_squatted_address_back_to_its_owner(world):
    async with world.deployment.local_node(REQUIRE_VERIFIED_EMAIL="false"):
        squatter, own_address = await unverified(world, -1), new_address()
        await squatter.sign_in(squatter.username, PASSWORD)
        await update(squatter, email=own_address, currentPassword=PASSWORD)
        way_back = await mailed_link(world, own_address, "/changeemail")
        await world.http.put(await forgot(squatter), json={"newPassword": NEW})
        with refused("unauthenticated"):
            await squatter.ticket()
    assert (await world.http.get(way_back.replace(squatter.url, world.phone().url))).status == 401
    await world.phone().sign_in(squatter.email, NEW)
