import json
import re

from handlers.accounts import tickets
from storage.errors import Refusal, unavailable
from tests.support.pictures import snapshot
from tests.support.sign_in_services import running_providers
from tests.support.world import PASSWORD, eventually, new_word, refused

ME = "client.request('GET /api/users/me')"


async def spoil_access_token(app):
    await app.kill()
    file = app.folder / "spotter.tokens"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"accessToken": "lapsed"}))


async def logins_of(user):
    return (await user.request("GET", "/api/auth/logins"))["logins"]


async def test_requests_at_once_share_one_refresh(world, app):
    user = await world.user(connect=False)
    assert not await app.launch(user.url)
    await app.sign_in(user)
    await spoil_access_token(app)
    await app.launch(user.url)
    accounts = await app.get(f"Promise.all(Array.from({{ length: 8 }}, () => {ME}))")
    assert [account["id"] for account in accounts] == [user.id] * 8
    await app.online()
    assert (await app.get("requests")).count("/api/auth/refresh") == 1


async def test_no_outage_signs_the_user_out(world, app):
    user = await world.user(connect=False)
    await app.launch(user.url)
    await app.sign_in(user)
    await spoil_access_token(app)
    troubled = """
    globalThis.trouble = () => Promise.reject();
    network = (url, init) => (url.endsWith("/refresh") ? trouble : fetch)(url, init)
    """
    await app.launch(user.url, troubled)
    for trouble in (
        "Promise.reject(new TypeError('no route to host'))",
        "new Response('<h1>Bad gateway</h1>', { status: 502 })",
        "new Response('<h1>Log in to this Wi-Fi</h1>', { status: 401 })",
        "new Response('<h1>Welcome to this Wi-Fi</h1>')",
        "Response.json({ message: 'Unauthorized' }, { status: 401 })",
        "Response.json({ code: 'unavailable', message: '', retryable: true }, { status: 503 })",
        "fetch(url, init).then(() => Promise.reject(new TypeError('the answer was lost')))",
    ):
        await app.run(f"trouble = async (url, init) => {trouble}")
        with refused("unavailable"):
            await app.get(ME)
    await app.run("trouble = fetch; client.connect()")
    await app.online()
    assert await app.heard("signedOut") == []


async def test_a_wifi_portals_page_is_no_answer(world, app):
    user = await world.user(connect=False)
    await app.launch(user.url)
    await app.sign_in(user)
    await app.run("client.disconnect(); network = async () => new Response('<h1>Welcome</h1>')")
    await app.queue("workout:start")
    for route in ("GET /api/users/me", "GET /api/users/export", "DELETE /api/users/deleteself"):
        with refused("unavailable"):
            await app.get("client.request(route)", route=route)
    assert await app.get("[client.userId, client.pending.length]") == [user.id, 1]
    await app.run("network = fetch")
    assert await app.get("(await client.request('GET /api/users/export')).size")


async def test_a_closed_client_leaves_the_next_ones_login_alone(world, app):
    first, second = [await world.user(connect=False) for _ in range(2)]
    await app.launch(first.url)
    answered_late = """
    const held = new Promise((resolve) => (globalThis.letThrough = resolve));
    await new Promise((sent) => {
      network = (url, init) => (sent(), held.then(() => fetch(url, init)));
      globalThis.late = client.signIn(name, word).catch(() => {});
    });
    network = fetch;
    await client.close();
    await launch(folder, { url });
    """
    values = {"folder": str(app.folder), "url": first.url}
    await app.run(answered_late, name=first.username, word=PASSWORD, **values)
    await app.sign_in(second)
    await app.run("letThrough(); await late")
    assert json.loads((app.folder / "spotter.tokens").read_text())["userId"] == second.id


async def test_an_incomplete_account_queues_writes_until_it_has_its_fields(world, app):
    async with running_providers() as providers, world.deployment.local_node(**providers.settings):
        url, ask = world.deployment.urls[-1], "client.request(route, { body })"
        token = providers.google.token(
            new_word(), email=f"{new_word()}@gmail.com", email_verified=True
        )
        await app.launch(url)
        await app.get(ask, route="POST /api/oauth/google", body={"idToken": token})
        await app.queue("workout:start", name="First")
        await app.kill()

        assert await app.launch(url)
        assert await app.get("[client.status, requests]") == ["incomplete", []]
        with refused("forbidden"):
            await app.call("chat:list")
        await app.get(ask, route="PUT /api/users/updateself", body={"fullName": "Sam"})
        await app.get("client.request('POST /api/oauth/proceedauth')")
        assert (await app.hear("workout:started"))[0]["workout"]["name"] == "First"
        assert await app.heard("signedOut") == []
        await app.kill()


async def test_it_needs_nothing_that_react_native_lacks(world, app):
    user = await world.user(connect=False)
    app.node_options = ["--import", "data:text/javascript,delete globalThis.crypto"]
    # Node's own fetch has what it needs by the time that the others go.
    bare = """
    await fetch(`${options.url}/health`);
    const { randomBytes } = await import("node:crypto");
    options.randomBytes = (count) => new Uint8Array(randomBytes(count));
    for (const name of ["Intl", "TextDecoder", "structuredClone", "navigator"]) {
      delete globalThis[name];
    }
    """
    await app.launch(user.url, bare)
    await app.sign_in(user)
    assert (await app.call("workout:start", name="Zoë"))["name"] == "Zoë"


async def test_a_refused_connect_is_tried_again_with_a_new_ticket(world, app, monkeypatch):
    user = await world.user(connect=False)
    refusals = [unavailable("Redis is down.", 10), Refusal("unauthenticated", "Invalid ticket.")]
    redeem, seen = tickets.redeem, []

    async def troubled(services, ticket):
        seen.append(ticket)
        if refusals:
            raise refusals.pop()
        return await redeem(services, ticket)

    monkeypatch.setattr(tickets, "redeem", troubled)
    async with world.deployment.local_node():
        await app.launch(world.deployment.urls[-1])
        await app.sign_in(user)
        assert len(set(seen)) == 3
        assert len(await app.heard("snapshot")) == 1
        await app.kill()


async def test_a_login_that_ends_signs_out_online_or_not(world, app):
    user = await world.user(connect=False)
    await app.launch(user.url)
    await app.sign_in(user)
    await user.request("DELETE", "/api/auth/logins")
    assert await app.hear("signedOut") == [{"reason": "revoked"}]

    await app.sign_in(user)
    await app.run("client.disconnect()")
    await user.request("DELETE", "/api/auth/logins")
    await app.run("client.connect()")
    await app.hear("signedOut", 2)
    await app.kill()
    assert not await app.launch(user.url)


async def test_changing_the_password_keeps_this_phone_signed_in(world, app):
    user = await world.user(connect=False)
    await app.launch(user.url)
    await app.sign_in(user)
    # The socket hears that its login has ended before the new tokens arrive.
    change = """
    const ended = new Promise((resolve) => client.on("login:ended", resolve));
    network = async (url, init) => (await Promise.all([fetch(url, init), ended]))[0];
    await client.request("PUT /api/users/updateself", { body });
    """
    await app.run(change, body={"password": "another horse", "currentPassword": PASSWORD})
    assert (await app.call("workout:start", name="After"))["name"] == "After"
    assert await app.heard("signedOut") == []


async def test_signing_out_offline_reaches_the_server_later(world, app, network):
    user = await world.user(connect=False)
    await app.launch(network.url, deviceName="Zoë\u2019s phone")
    await app.sign_in(user)
    network.fail()
    assert await app.run("await client.signOut(); return client.status") == "signedOut"
    await app.kill()
    assert "Zos phone" in [login["device"] for login in await logins_of(user)]

    network.refusing = False
    assert not await app.launch(network.url)

    async def is_told():
        return len(await logins_of(user)) == 1

    await eventually(is_told)


async def test_signing_up_by_code_with_a_webcrypto_key_and_uploading(world, app):
    own_key = """
    const curve = { name: "ECDSA", namedCurve: "P-256" };
    options.signer = webCryptoSigner(await crypto.subtle.generateKey(curve, false, ["sign"]));
    """
    await app.launch(world.deployment.urls[0], own_key, socket={"transports": ["polling"]})
    email = f"{new_word()}@example.com"
    ask = "client.request(route, { body })"
    flow = await app.get(ask, route="POST /api/auth/code/start", body={"email": email})
    code = re.search(r"\b\d{6}\b", (await world.mail(email))[0]["text"])[0]
    body = {"flowId": flow["flowId"], "code": code}
    assert (await app.get(ask, route="POST /api/auth/code/verify", body=body))["accessToken"]
    await app.online()
    assert not (app.folder / "spotter.key").exists()

    upload = """
    const body = new FormData();
    body.append("file", new Blob([new Uint8Array(bytes)]), "me.jpg");
    await client.request("PUT /api/users/setprofilepic", { body });
    return client.request("GET /api/users/getprofilepic");
    """
    assert (await app.run(upload, bytes=list(snapshot())))["url"]
    await app.get("client.request('DELETE /api/users/deleteself')")
    assert await app.get("client.status") == "signedOut"


async def test_an_app_that_is_too_old_stops_trying_and_stays_signed_in(world, app):
    user = await world.user(connect=False)
    url = world.deployment.urls[-1]
    async with world.deployment.local_node(MIN_APP_VERSION="2.0.0"):
        await app.launch(url, appVersion="2.0.0")
        await app.sign_in(user)
        await app.kill()

        await app.launch(url, appVersion="1.0.0")
        assert (await app.hear("error"))[0]["code"] == "upgrade_required"
        with refused("unavailable"):
            await app.call("chat:list")
        assert await app.get("[client.status, requests]") == ["offline", ["/api/bootstrap/get"]]


async def test_a_replaced_socket_stays_away_until_asked(world, app):
    user = await world.user(connect=False)
    async with world.deployment.local_node(MAX_SOCKETS_PER_USER="1"):
        await app.launch(world.deployment.urls[-1])
        await app.sign_in(user)
        await world.device(user, node=-1)
        await app.hear("socket:replaced")
        with refused("unavailable"):
            await app.call("chat:list")
        await app.run("client.connect()")
        await app.online()
        await app.kill()
