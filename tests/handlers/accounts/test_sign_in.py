import asyncio
import re
from hashlib import sha256

import pytest

from handlers.accounts.dpop import thumbprint
from rt.demo.socket import Socket
from tests.support.accounts import forgot, mailed_link, unverified, update
from tests.support.world import PASSWORD, new_word, refused


def account(phone, **changes):
    return {"username": phone.username, "email": phone.email, "password": PASSWORD, **changes}


async def refresh(phone, token):
    return await phone.request("POST", "/api/auth/refresh", headers={"x-refresh-token": token})


async def test_sign_up_verify_and_sign_in(world):
    phone = world.phone()
    body = account(phone, email=f" {phone.email.upper()} ", gender="Female", fullName="", extra=1)
    created = await phone.send("POST", "/api/users/create", json=body)
    user = (await created.json())["user"]
    assert created.status == 201
    assert (user["email"], user["gender"], user["name"]) == (phone.email, "female", "User")
    assert (user["role"], user["tenant"]) == ("athlete", "public")
    with refused("unauthenticated"):
        await phone.sign_in(phone.username, PASSWORD)

    [mail] = await world.mail(phone.email)
    link = re.search(r"http\S+", mail["text"])[0]
    assert "Address verified" in await (await world.http.get(link)).text()
    again = await world.http.get(link)
    assert again.status == 200 and "already verified" in await again.text()
    assert (await world.http.get(link + "x")).status == 401

    await phone.sign_in(f" {phone.username.upper()} ", PASSWORD)
    await phone.sign_in(phone.email, PASSWORD)
    assert phone.user_id == user["id"]
    assert link.partition("=")[2] not in world.deployment.logs()


async def test_names_and_addresses_are_taken_in_any_case(world):
    user, phone = await world.user(connect=False), world.phone()
    for field, value in [("username", user.username), ("email", user.email)]:
        with refused("conflict", field):
            body = account(phone, **{field: value.upper()})
            await phone.request("POST", "/api/users/create", json=body)
    assert await world.mail(phone.email) == []


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("username", "a b c"),
        ("email", "a@example.com\nBcc: b@example.com"),
        ("password", "short"),
        ("fullName", "nul\0"),
        ("gender", "7"),
        ("tenant", "nowhere"),
    ],
)
async def test_a_bad_sign_up_names_its_field(world, field, value):
    phone = world.phone()
    with refused("invalid", field):
        await phone.request("POST", "/api/users/create", json=account(phone, **{field: value}))


async def test_a_wrong_password_and_an_unknown_name_look_alike(world):
    user = await world.user(connect=False)
    with refused("unauthenticated") as wrong:
        await user.sign_in(user.username, "wrong password")
    with refused("unauthenticated") as unknown:
        await user.sign_in(new_word(), "wrong password")
    assert wrong == unknown


async def test_a_thumbprint_binds_a_login_as_a_proof_does(world):
    user = await world.user(connect=False)
    url, body = f"{user.url}/api/auth/login", {"identifier": user.username, "password": PASSWORD}
    assert (await world.http.post(url, json=body)).status == 400
    headers = {"dpop-key-binding": thumbprint(user.key.jwk), "Authorization": "DPoP null"}
    tokens = await (await world.http.post(url, json=body, headers=headers)).json()
    assert (tokens["user"], tokens["tokenType"], tokens["expiresIn"]) == (user.id, "DPoP", 300)
    user.keep(tokens)
    assert await user.ticket()


async def test_refresh_rotates_once_and_forgives_the_token_just_replaced(world):
    user = await world.user(connect=False)
    first = user.refresh_token
    answers = await asyncio.gather(*(refresh(user, f"DPoP {first}") for _ in range(5)))
    [second] = {answer["refreshToken"] for answer in answers}
    assert second != first
    await world.sql(
        "UPDATE logins SET refreshed_at = now() - interval '1 day' WHERE user_id = $1", user.id
    )
    assert (await refresh(user, first))["refreshToken"] == second

    user.keep(await refresh(user, second))
    with refused("unauthenticated"):
        await refresh(user, first)
    with refused("unauthenticated"):
        await refresh(world.phone(), user.refresh_token)
    with refused("unauthenticated"):
        await refresh(user, user.refresh_token[:-1] + "x")
    assert await refresh(user, user.refresh_token)


async def test_without_a_key_a_stale_refresh_token_ends_the_login(world):
    async with world.deployment.local_node(DPOP_ENABLED="false"):
        user = await world.user(-1)
        bearer = {"Authorization": f"Bearer {user.access_token}"}
        assert (await world.http.get(f"{user.url}/api/bootstrap/get", headers=bearer)).ok
        first = user.refresh_token
        second = (await refresh(user, first))["refreshToken"]
        assert (await refresh(user, first))["refreshToken"] == second
        await world.sql(
            "UPDATE logins SET refreshed_at = now() - interval '61 s' WHERE user_id = $1", user.id
        )
        for token in (first, second):
            with refused("unauthenticated"):
                await refresh(user, token)
        assert await user.hear("login:ended") == {"reason": "token_reused"}


async def test_logout_closes_that_logins_sockets_on_every_node(world):
    user = await world.user(0)
    watch, on_first = await world.device(user, node=1), user.socket
    user.url = watch.url
    on_second, spare_ticket = await user.connect(), await user.ticket()

    headers = {"x-refresh-token": f"Bearer {user.refresh_token}"}
    await user.request("POST", "/api/auth/logout", headers=headers, json={})
    for socket in (on_first, on_second):
        assert await socket.hear("login:ended", within=2) == {"reason": "logout"}
        await asyncio.wait_for(socket.closed.wait(), 5)
    with refused("unauthenticated"):
        await user.ticket()
    with refused("unauthenticated"):
        await refresh(user, user.refresh_token)
    with refused("unauthenticated"):
        world.sockets.append(Socket(await user.open_websocket()))
        await world.sockets[-1].sign_in({"ticket": spare_ticket})
    assert await watch.call("chat:list")
    assert await user.request("POST", "/api/auth/logout", headers={"x-refresh-token": "junk"})


async def test_a_socket_closes_with_its_login_even_if_the_bus_never_says_so(world):
    user = await world.user()
    await world.sql("UPDATE logins SET expires_at = now() WHERE user_id = $1", user.id)
    assert await user.hear("login:ended", within=10) == {"reason": "expired"}


async def test_a_ticket_works_once_on_any_node_for_a_minute(world):
    user = await world.user(0, connect=False)
    ticket, elsewhere = await user.ticket(), world.phone(1)
    assert 50 < await world.redis.ttl(f"ticket:{sha256(ticket.encode()).hexdigest()}") <= 60
    first, second = [Socket(await elsewhere.open_websocket()) for _ in range(2)]
    world.sockets += [first, second]
    await first.sign_in({"ticket": ticket})
    with refused("unauthenticated", "ticket"):
        await second.sign_in({"ticket": ticket})


async def test_a_domain_in_any_script_is_one_account_with_its_punycode_form(world):
    local = new_word()
    phone = await unverified(world, email=f"{local}@bücher.example")
    stored = f"{local}@xn--bcher-kva.example"
    await world.http.get(await mailed_link(world, stored, "/verify"))
    for form in (stored, phone.email, f" {local}@BU\u0308CHER。example"):
        await phone.sign_in(form, PASSWORD)
        with refused("conflict", "email"):
            await unverified(world, email=form)
    updated = await update(phone, email=phone.email)
    assert (updated["emailChanged"], updated["user"]["email"]) == (False, stored)
    assert await forgot(phone, phone.email)

    await unverified(world, email=f"{local}@straße.example")
    await unverified(world, email=f"{local}@strasse.example")
    for wrong in (
        "al@bü cher.example",
        "al@bücher",
        "al@" + "ü" * 5000 + ".example",
        "ä@a.example",
    ):
        with refused("invalid", "email"):
            await unverified(world, email=wrong)
