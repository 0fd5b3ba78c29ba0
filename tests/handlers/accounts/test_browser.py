import aiohttp
import pytest

from rt.demo.socket import Socket
from tests.support.accounts import mailed_code, start_code
from tests.support.world import PASSWORD

PAGE, ELSEWHERE = "https://app.example.com", "https://elsewhere.example"
COOKIE_MODE = {"X-Auth-Mode": "cookie"}


@pytest.fixture
async def browser(world):
    async with (
        world.deployment.local_node(ALLOWED_ORIGINS=PAGE, MIN_APP_VERSION="4.0"),
        aiohttp.ClientSession(
            world.deployment.urls[-1],
            cookie_jar=aiohttp.CookieJar(unsafe=True),
            headers={"Origin": PAGE},
        ) as session,
    ):
        yield session


def cookies(browser):
    return {cookie.key: cookie.value for cookie in browser.cookie_jar}


async def sign_in(browser, user, **headers):
    body = {"identifier": user.username, "password": PASSWORD}
    return await browser.post("/api/auth/login", json=body, headers=COOKIE_MODE | headers)


async def csrf(browser):
    return {"X-XSRF-TOKEN": (await (await browser.get("/api/csrf")).json())["token"]}


async def test_a_browser_signs_in_connects_refreshes_and_signs_out(world, browser):
    user = await world.user(connect=False)
    signed = await csrf(browser)
    answer = await sign_in(browser, user)
    tokens = await answer.json()
    assert (tokens["user"], tokens["accessToken"], tokens["refreshToken"]) == (user.id, None, None)
    assert answer.cookies["spotter_access"]["httponly"]
    assert answer.cookies["spotter_refresh"]["httponly"]
    assert answer.cookies["spotter_refresh"]["path"] == "/api/auth"
    assert answer.headers["Access-Control-Allow-Origin"] == PAGE
    assert answer.headers["Access-Control-Allow-Credentials"] == "true"
    assert (await (await browser.get("/api/users/me")).json())["id"] == user.id

    ticket = await (await browser.post("/api/ws/generateticket", headers=signed)).json()
    socket = Socket(await browser.ws_connect("/socket.io/?EIO=4&transport=websocket"))
    await socket.sign_in(ticket)

    first = cookies(browser)["spotter_refresh"]
    browser.cookie_jar.clear(lambda cookie: not cookie["max-age"])  # As closing the browser does.
    assert (await browser.get("/api/users/me")).status == 401
    signed = await csrf(browser)
    refreshed = await browser.post("/api/auth/refresh", headers=signed)
    assert (await refreshed.json())["refreshToken"] is None
    assert cookies(browser)["spotter_refresh"] != first
    assert (await browser.get("/api/users/me")).status == 200

    await browser.post("/api/auth/logout", headers=signed)
    assert await socket.hear("login:ended") == {"reason": "logout"}
    assert list(cookies(browser)) == ["XSRF-TOKEN"]
    await socket.close()


async def test_cookies_alone_do_nothing_for_another_page(world, browser):
    user = await world.user(connect=False)
    assert (await sign_in(browser, user, Origin=ELSEWHERE)).status == 403
    await sign_in(browser, user)
    signed = await csrf(browser)
    for path in ("/api/ws/generateticket", "/api/auth/refresh", "/api/auth/logout"):
        for headers in ({}, {"X-XSRF-TOKEN": "made.up"}, {**signed, "Origin": ELSEWHERE}):
            assert (await browser.post(path, headers=headers)).status == 403
    for path in ("/api/users/me", "/api/csrf"):
        answer = await browser.get(path, headers={"Origin": ELSEWHERE})
        assert answer.status == 403 and "Access-Control-Allow-Origin" not in answer.headers
    as_image = await world.http.get(
        f"{world.deployment.urls[-1]}/api/bootstrap/get?tz=Asia/Tokyo",
        cookies=cookies(browser),
        headers={"Sec-Fetch-Site": "cross-site"},
    )
    assert as_image.status == 403
    assert (await browser.get("/api/users/me")).status == 200

    asked = {"Access-Control-Request-Headers": "x-xsrf-token"}
    preflight = await browser.options("/api/users/updateself", headers=asked)
    assert preflight.headers["Access-Control-Allow-Headers"] == "x-xsrf-token"


async def test_a_code_and_a_new_password_keep_a_browsers_tokens_in_cookies(world, browser):
    phone = world.phone()
    body = {"flowId": await start_code(phone), "code": await mailed_code(world, phone.email)}
    await browser.post("/api/auth/code/verify", json=body, headers=COOKIE_MODE)
    changed = await browser.put(
        "/api/users/updateself", json={"password": PASSWORD}, headers=await csrf(browser)
    )
    assert (await changed.json())["tokens"]["accessToken"] is None
    [login] = (await (await browser.get("/api/auth/logins")).json())["logins"]
    assert login["inBrowser"] and login["method"] == "code"


async def test_a_provisional_login_can_sign_out(world, browser):
    user = await world.user(connect=False)
    await world.sql("UPDATE users SET missing_fields = '{name}' WHERE id = $1", user.id)
    await sign_in(browser, user)
    kept = cookies(browser)
    assert "spotter_refresh" not in kept and (await browser.get("/api/users/me")).status == 200
    await browser.post("/api/auth/logout", headers=await csrf(browser))
    assert (await browser.get("/api/users/me", cookies=kept)).status == 401


async def test_a_token_bound_to_a_key_is_no_good_as_a_cookie(world):
    user = await world.user(connect=False)
    stolen = {"spotter_access": user.access_token}
    assert (await world.http.get(f"{user.url}/api/users/me", cookies=stolen)).status == 401


async def test_cookies_are_secure_behind_tls_and_can_be_switched_off(world):
    user = await world.user(connect=False)
    url = f"{world.deployment.urls[-1]}/api/auth/login"
    body = {"identifier": user.username, "password": PASSWORD}
    async with world.deployment.local_node(PUBLIC_BASE_URL="https://api.example.com"):
        answer = await world.http.post(url, json=body, headers=COOKIE_MODE)
    assert [(c["secure"], c["samesite"]) for c in answer.cookies.values()] == [(True, "None")] * 3
    assert "max-age" in answer.headers["Strict-Transport-Security"]
    async with world.deployment.local_node(BROWSER_MODE="false"):
        assert (await world.http.post(url, json=body, headers=COOKIE_MODE)).status == 403
