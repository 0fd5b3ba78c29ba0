"""Sign-up and refresh, when they are asked to save the app a request."""

from tests.support.accounts import me, subjects
from tests.support.studios import invite, studio
from tests.support.world import PASSWORD, refused


def account_of(phone, **more):
    return {"username": phone.username, "email": phone.email, "password": PASSWORD, **more}


async def create(phone, **more):
    return await phone.request("POST", "/api/users/create", json=account_of(phone, **more))


async def test_sign_up_signs_in_where_an_address_needs_no_proof(world):
    assert (await create(world.phone(), signIn=True))["tokens"] is None
    async with world.deployment.local_node(REQUIRE_VERIFIED_EMAIL="false"):
        assert (await create(world.phone(-1))).keys() == {"message", "user"}

        phone = world.phone(-1)
        url = f"{phone.url}/api/users/create"
        keyless = await world.http.post(url, json=account_of(phone, signIn=True))
        assert (keyless.status, (await keyless.json())["field"]) == (400, "DPoP-Key-Binding")
        created = await create(phone, signIn=True)
        phone.keep(created["tokens"])
        assert (await me(phone))["id"] == created["user"]["id"]
        assert "Verify" in await subjects(world, phone.email)
        await phone.connect()
        assert len((await phone.call("inbox:list"))["messages"]) == 1

        body = account_of(world.phone(), signIn=True)
        in_browser = await world.http.post(url, json=body, headers={"X-Auth-Mode": "cookie"})
        assert (await in_browser.json())["tokens"]["accessToken"] is None
        cookie = {"Cookie": f"spotter_access={in_browser.cookies['spotter_access'].value}"}
        own = await world.http.get(f"{phone.url}/api/users/me", headers=cookie)
        assert (await own.json())["username"] == body["username"]


async def test_an_invitation_is_proof_enough_to_sign_in(world):
    (tenant, admin), phone = await studio(world, "tenant_admin"), world.phone()
    _, link = await invite(admin, phone.email)
    phone.keep((await create(phone, signIn=True, invitation=link.partition("token=")[2]))["tokens"])
    assert (await me(phone))["tenant"] == tenant


async def test_refresh_returns_the_profile_if_asked(world):
    user = await world.user()
    profile = await user.call("profile:update", name="Sam", birthDate="1990-01-01")

    async def refresh(query=""):
        headers = {"x-refresh-token": user.refresh_token}
        user.keep(
            answer := await user.request("POST", f"/api/auth/refresh{query}", headers=headers)
        )
        return answer

    assert "profile" not in await refresh()
    with refused("invalid", "include"):
        await refresh("?include=all")
    assert (await refresh("?include=profile"))["profile"] == profile
    assert (await me(user))["id"] == user.id
