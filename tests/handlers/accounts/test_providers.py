import asyncio
import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from handlers.accounts import key_sets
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
from tests.support.world import PASSWORD, eventually, new_word, refused

NAME = {"givenName": "Sam", "familyName": "Lee"}


@pytest.fixture
async def node(world, providers):
    async with world.deployment.local_node(**providers.settings):
        yield


async def sign_in(world, provider, body, phone=None):
    phone = phone or world.phone(-1)
    phone.tokens = await phone.request("POST", f"/api/oauth/{provider}", json=body)
    phone.keep(phone.tokens)
    return phone


def google(providers, sub=None, **claims):
    usual = {"email": new_address("gmail.com"), "email_verified": True, "name": "Sam Lee"}
    return {"idToken": providers.google.token(sub or new_word(), **{**usual, **claims})}


def apple(providers, sub=None, **claims):
    usual = {"email": new_address(), "email_verified": "true"}
    return {**providers.apple.body(sub or new_word(), **{**usual, **claims}), "name": NAME}


async def test_google_and_apple_end_in_one_user_and_the_usual_login(world, providers, node):
    sub, email, tenant = new_word(), new_address("gmail.com"), await new_tenant(world)
    body = {**google(providers, sub, email=email.upper()), "tenant": tenant}
    first, twin = await asyncio.gather(*(sign_in(world, "google", body) for _ in range(2)))
    assert first.tokens["missingFields"] is None and first.id == twin.id
    first.url = world.phone(1).url
    await first.connect()

    assert (await sign_in(world, "apple", apple(providers, email=email))).id == first.id
    moved = google(providers, sub, iss="accounts.google.com")
    assert (await sign_in(world, "google", moved)).id == first.id
    user = await me(first)
    assert (user["name"], user["email"], user["tenant"]) == ("Sam Lee", email, tenant)
    assert user["isVerified"] and user["providers"] == ["apple", "google"]
    assert "Apple was added" in await subjects(world, email)

    await world.sql("UPDATE users SET status = 'banned' WHERE id = $1", first.id)
    with refused("forbidden"):
        await sign_in(world, "google", body)


async def test_only_the_providers_own_fresh_token_for_this_app_counts(world, providers, node):
    claims = jwt.decode(google(providers)["idToken"], options={"verify_signature": False})
    for body in [
        google(providers, aud="someone-elses-app"),
        google(providers, iss="https://accounts.example.com"),
        google(providers, exp=int(time.time()) - 120),
        google(providers, exp=None),
        google(providers, signed_by="forger"),
        google(providers, key_id="forger"),
        {"idToken": jwt.encode(claims, None, "none", {"kid": "google-1"})},
        {"idToken": jwt.encode(claims, "k" * 32, "HS256", {"kid": "google-1"})},
        {"idToken": providers.apple.token(new_word())},
        {"idToken": "not.a.token"},
    ]:
        with refused("unauthenticated", "idToken"):
            await sign_in(world, "google", body)
    assert providers.google.fetches == 1
    with refused("forbidden"):
        await sign_in(world, "google", google(providers), world.phone(0))


async def test_a_nonce_must_match_and_serves_one_phone(world, providers, node):
    body = apple(providers)
    hashed = jwt.decode(body["idToken"], options={"verify_signature": False})["nonce"]
    for bad in [{**body, "rawNonce": raw} for raw in ("other", hashed, None)]:
        with refused("unauthenticated", "rawNonce"):
            await sign_in(world, "apple", bad)
    with refused("unauthenticated", "rawNonce"):
        await sign_in(world, "apple", apple(providers, nonce=None))
    phone = await sign_in(world, "apple", body)
    await sign_in(world, "apple", body, phone)
    with refused("unauthenticated", "idToken"):
        await sign_in(world, "apple", body)

    with refused("unauthenticated", "nonce"):
        await sign_in(world, "google", {**google(providers, nonce="a"), "nonce": "b"})
    await sign_in(world, "google", {**google(providers, nonce="a"), "nonce": "a"})


@pytest.mark.parametrize(("provider", "body"), [("google", google), ("apple", apple)])
async def test_keys_are_cached_rotate_and_outlast_an_outage(
    world, providers, node, monkeypatch, provider, body
):
    monkeypatch.setattr(key_sets, "FETCH_PAUSE", 0)
    signer = getattr(providers, provider)
    await asyncio.gather(*(sign_in(world, provider, body(providers)) for _ in range(3)))
    assert signer.fetches == 1

    by_old_key, signer.max_age = body(providers), 0
    signer.rotate()
    await sign_in(world, provider, body(providers))
    with refused("unauthenticated", "idToken"):
        await sign_in(world, provider, by_old_key)

    signer.is_down, fetches = True, signer.fetches
    await sign_in(world, provider, body(providers))
    assert signer.fetches == fetches + 1
    with refused("unavailable"):
        await sign_in(world, provider, body(providers, key_id="forger"))


async def test_missing_fields_keep_a_login_provisional(world, providers, node):
    sub, claimed, email = new_word(), await world.user(connect=False), new_address()
    body = {**providers.apple.body(sub), "email": claimed.email}
    phone = await sign_in(world, "apple", body)
    assert phone.id != claimed.id and phone.refresh_token is None
    assert phone.tokens["missingFields"] == ["email", "name"]
    with refused("forbidden"):
        await phone.ticket()
    with refused("invalid", "email"):
        await update(phone, fullName="Sam", setCompletedOnOAuth=True)
    await update(phone, fullName="Sam")
    with refused("conflict", "email"):
        await phone.request("POST", "/api/oauth/proceedauth")

    await update(phone, email=email, setCompletedOnOAuth=True)
    tokens = await phone.request("POST", "/api/oauth/proceedauth")
    assert tokens["refreshToken"] and tokens["missingFields"] is None
    with refused("unauthenticated"):
        await me(phone)
    phone.keep(tokens)
    with refused("conflict"):
        await phone.request("POST", "/api/oauth/proceedauth")
    await phone.connect(since=0)
    assert len(phone.heard("new_message")) == 1
    assert (await me(phone))["email"] is None
    await world.http.get(await mailed_link(world, email, "/changeemail"))
    assert (await me(phone))["email"] == email


async def test_a_tenants_refused_words_reach_no_name(world, providers, node):
    tenant = await new_tenant(world)
    admin = await world.user(tenant=tenant)
    await world.sql("UPDATE users SET role = 'tenant_admin' WHERE id = $1", admin.id)
    await admin.call("words:set", words=["rude*"])
    await admin.call("terms:set", text="Be kind.")
    with refused("invalid", "username"):
        await unverified(world, tenant=tenant, username=new_word("rude"))
    phone = await sign_in(world, "google", {**google(providers, name="Rude"), "tenant": tenant})
    assert phone.tokens["missingFields"] == ["name"]
    with refused("invalid", "fullName"):
        await update(phone, fullName="Still Rude")
    assert (await update(phone, fullName="Sam"))["user"]["missingFields"] == []


async def test_an_address_links_only_when_both_sides_have_proved_it(world, providers, node):
    squatted = await unverified(world, email=new_address("gmail.com"))
    user = await world.user(-1, connect=False)
    for email in (squatted.email, user.email):
        with refused("conflict", "email"):
            await sign_in(world, "google", google(providers, email=email))
    stranger = await sign_in(
        world, "apple", apple(providers, email=user.email, email_verified="false")
    )
    assert stranger.id != user.id and stranger.tokens["missingFields"] == ["email"]
    hosted = google(providers, email=user.email, hd="example.com")
    assert (await sign_in(world, "google", hosted)).id == user.id


async def test_a_former_holder_of_an_address_loses_the_account_to_its_owner(world, providers, node):
    owner = world.phone(-1)
    body = google(providers, email=owner.email)
    former = await sign_in(world, "google", body)
    assert not (await me(former))["isVerified"]
    assert (await me(await sign_in_by_code(owner)))["providers"] == []
    with refused("unauthenticated"):
        await me(former)
    with refused("conflict", "email"):
        await sign_in(world, "google", body)


async def test_a_signed_in_user_links_and_unlinks_a_provider(world, providers, node):
    user, other = [await world.user(-1, connect=False) for _ in range(2)]
    body = google(providers)

    async def link(phone, body, password=PASSWORD):
        body = {**body, "currentPassword": password}
        return await phone.request("POST", "/api/oauth/google/link", json=body)

    with refused("forbidden", "currentPassword"):
        await link(user, body, "wrong")
    with refused("invalid", "idToken"):
        await link(user, {"idToken": "junk"})
    assert (await link(user, body))["providers"] == ["google"]
    assert (await sign_in(world, "google", body)).id == user.id
    for phone, taken in [(other, body), (user, google(providers))]:
        with refused("conflict", "idToken"):
            await link(phone, taken)
    assert (await user.request("DELETE", "/api/oauth/google/link"))["providers"] == []
    assert (await sign_in(world, "google", body)).id != user.id

    only_google = await sign_in(world, "google", google(providers, email=new_address()))
    with refused("conflict"):
        await only_google.request("DELETE", "/api/oauth/google/link")


async def test_deleting_the_account_revokes_apples_token(deploy, providers):
    world = deploy(nodes=1, **providers.settings)
    sub, server = new_word(), providers.apple

    async def with_code(sub, code):
        body = {**apple(providers, sub), "authorizationCode": code}
        return await sign_in(world, "apple", body, world.phone())

    phone = await with_code(sub, server.code(sub))
    [grant] = server.grants
    assert grant not in str(await world.sql("SELECT sealed_grant FROM identities"))
    server.is_down, traced = True, {"X-Request-Id": new_word()}
    deleted = await phone.request("DELETE", "/api/users/deleteself", headers=traced)
    assert not deleted["revokeAppleManually"]
    await eventually(lambda: server.failed_revocations)
    [job] = await world.sql("SELECT * FROM pgqueuer WHERE entrypoint = 'apple:revoke'")
    assert traced["X-Request-Id"] in job["headers"] and grant.encode() not in job["payload"]
    server.is_down = False
    await eventually(lambda: not server.grants, within=60)
    assert grant not in world.deployment.logs()

    with refused("invalid", "authorizationCode"):
        await with_code(new_word(), server.code("someone else"))
    phone = await with_code(new_word(), "a stale code")
    assert (await phone.request("DELETE", "/api/users/deleteself"))["revokeAppleManually"]

    server.team_key = ec.generate_private_key(ec.SECP256R1())
    await with_code(sub := new_word(), code := server.code(sub))
    logs = world.deployment.logs()
    assert "400 invalid_grant" in logs and "400 invalid_client: check APPLE_TEAM_ID" in logs
    assert code not in logs
