import asyncio
import json
from collections import Counter
from dataclasses import replace

import pytest

from rt.http import guards
from storage.errors import StartupError
from tests.support.accounts import forgot, new_address
from tests.support.metrics import metric
from tests.support.sign_in_services import RECAPTCHA_SECRET
from tests.support.world import PASSWORD, new_word, refused

BEHIND_PROXY = {"RATE_LIMITS": "true", "TRUSTED_PROXIES": "127.0.0.1, 10.0.0.0/8"}


@pytest.fixture
def shrink(monkeypatch):
    """Gives a limit of rt.http.guards a small count, and counters of its own."""

    def shrink(name, count):
        limit = replace(getattr(guards, name), count=count, what=new_word())
        monkeypatch.setattr(guards, name, limit)

    return shrink


async def login_status(world, identifier, password, address="192.0.2.1", **more):
    body = {"identifier": identifier, "password": password, **more}
    headers = {"X-Forwarded-For": address}
    return (await world.phone(-1).send("POST", "/api/auth/login", headers, json=body)).status


async def test_password_guesses_are_counted_by_account(world):
    user, neighbour = [await world.user(connect=False) for _ in range(2)]
    async with world.deployment.local_node(**BEHIND_PROXY):

        async def guess(names, address):
            tries = (login_status(world, name, "wrong", address) for name in names * 6)
            return Counter(await asyncio.gather(*tries))

        for names in ([user.username, user.email.upper()], [new_word()] * 2):
            assert await guess(names, "192.0.2.1") == {401: 10, 429: 2}
        assert await login_status(world, user.username, PASSWORD) == 429
        assert await login_status(world, neighbour.username, PASSWORD) == 200
        assert await login_status(world, user.username, PASSWORD, "192.0.2.2") == 200

        for last in (3, 4, 5):
            await guess([user.username] * 2, f"192.0.2.{last}")
        assert await login_status(world, user.username, PASSWORD, "192.0.2.6") == 429
        await world.http.put(await forgot(user), json={"newPassword": "a new password"})
        assert await login_status(world, user.username, "a new password") == 200


async def test_a_gym_behind_one_address_gets_in(world):
    async with world.deployment.local_node(RATE_LIMITS="true", REQUIRE_VERIFIED_EMAIL="false"):
        taken = await world.user(-1, connect=False)

        async def arrive():
            phone = world.phone(-1)
            body = {"username": phone.username, "email": phone.email, "password": PASSWORD}
            await phone.request("POST", "/api/users/create", json=body)
            await phone.sign_in(phone.username, PASSWORD)
            return await phone.ticket()

        assert len(set(await asyncio.gather(*(arrive() for _ in range(30))))) == 30
        for _ in range(300):
            await taken.request("GET", "/api/auth/checkuserverify?username=x")
        for _ in range(12):
            await taken.sign_in(taken.username, PASSWORD)


async def test_requests_count_by_network_before_sign_in_and_by_user_after(world, shrink):
    user, other = await world.user(connect=False), await world.user(connect=False)
    user.url = other.url = world.deployment.urls[-1]
    shrink("BY_NETWORK", 2)
    shrink("BY_USER", 2)
    async with world.deployment.local_node(RATE_LIMITS="true"):
        # Nobody said that there is a proxy, so its header is not believed.
        answers = [
            await user.send("GET", "/api/csrf", {"X-Forwarded-For": f"192.0.2.{n}"})
            for n in range(3)
        ]
        assert [answer.status for answer in answers] == [200, 200, 429]
        assert 0 < int(answers[2].headers["Retry-After"]) <= 60
        with refused("rate_limited"):
            await world.phone(-1).ticket()
        await user.ticket()
        await user.connect()
        assert await other.ticket()
        for path in ("/health", "/ready", "/socket.io/?EIO=4&transport=polling"):
            assert (await user.send("GET", path)).status == 200
        await user.socket.close()
    async with world.deployment.local_node(RATE_LIMITS="true"):
        with refused("rate_limited"):
            await user.ticket()


async def test_a_trusted_proxy_names_the_client(world, shrink):
    shrink("BY_NETWORK", 1)
    async with world.deployment.local_node(**BEHIND_PROXY):
        for forwarded, status in [
            ("192.0.2.1", 200),
            ("192.0.2.2", 200),
            ("198.51.100.9, 192.0.2.1, 10.1.2.3", 429),
            ("192.0.2.1:5555", 429),
            ("::ffff:192.0.2.2", 429),
            ("2001:db8::1", 200),
            ("[2001:db8::2]:443", 429),
            ("2001:db8:0:1::1", 200),
            ("nonsense", 200),
            ("", 429),
        ]:
            answer = await world.phone(-1).send("GET", "/api/csrf", {"X-Forwarded-For": forwarded})
            assert answer.status == status, forwarded


async def test_one_mailbox_cannot_be_flooded(world):
    async with world.deployment.local_node(RATE_LIMITS="true"):
        body = {"email": new_address()}
        starts = (
            world.phone(-1).send("POST", "/api/auth/code/start", json=body) for _ in range(12)
        )
        assert Counter(a.status for a in await asyncio.gather(*starts)) == {200: 10, 429: 2}
    assert len(await world.mail(body["email"])) == 10


async def test_old_apps_are_told_to_update(world):
    user = await world.user(connect=False)
    reset, user.url = await forgot(user), world.deployment.urls[-1]
    async with world.deployment.local_node(MIN_APP_VERSION="4.3.0"):
        for version in ("4.3", "4.10.0", "5.0.0-beta.1", "4.3.0 (212)"):
            assert (await user.send("GET", "/api/users/get", {"x-app-version": version})).ok
        for headers in ({}, {"x-app-version": "4.2.9"}, {"x-app-version": "9" * 5000}):
            for path in ("/api/ws/generateticket", "/api/auth/login", "/api/auth/refresh"):
                answer = await user.send("POST", path, headers)
                assert (answer.status, answer.headers["x-min-version"]) == (426, "4.3.0")
                assert (await answer.json())["code"] == "upgrade_required"
        page = reset[reset.index("/api") :]
        for path in ("/health", "/ready", "/socket.io/?EIO=4&transport=polling", page):
            assert (await user.send("GET", path)).status == 200


async def test_recaptcha(world, providers):
    user, captcha = await world.user(connect=False), providers.recaptcha
    settings = {**providers.settings, "RECAPTCHA_HOSTS": "com.example.spotter"}

    async def status(token):
        return await login_status(world, user.username, PASSWORD, recaptchaToken=token)

    async with world.deployment.local_node(**settings, RECAPTCHA_SECRET=RECAPTCHA_SECRET):
        good = captcha.token(score=0.5, action="login")
        native = captcha.token(hostname=None, apk_package_name="com.example.spotter")
        assert [await status(token) for token in (good, native, None)] == [200, 200, 400]
        for bad in [
            good,
            "made up",
            captcha.token(age=121),
            captcha.token(score=0.4, action="login"),
            captcha.token(score=0.9, action="signup"),
            captcha.token(hostname="elsewhere.example"),
        ]:
            assert await status(bad) == 403
        body = {"username": new_word(), "email": new_address(), "password": PASSWORD}
        for path in ("users/create", "auth/code/start", "auth/sendverificationemail"):
            with refused("invalid", "recaptchaToken"):
                await world.phone(-1).request("POST", f"/api/{path}", json=body)
        captcha.is_down = True
        assert await status(captcha.token()) == 503
    captcha.is_down = False
    async with world.deployment.local_node(**settings, RECAPTCHA_SECRET="mistyped"):
        assert await status(captcha.token()) == 503


async def test_recaptcha_over_its_quota_lets_people_in_and_tells_the_operator(deploy, providers):
    world = deploy(nodes=1, workers=0, RECAPTCHA_SECRET=RECAPTCHA_SECRET, **providers.settings)
    for is_over in (False, True):
        providers.recaptcha.is_over_quota = is_over
        token = providers.recaptcha.token(score=0.7, action="code")
        body = {"email": new_address(), "recaptchaToken": token}
        await world.phone().request("POST", "/api/auth/code/start", json=body)
        assert await metric(world, "recaptcha_over_quota_total") == is_over
        assert ("over its quota" in world.deployment.logs()) == is_over


async def test_scanners_are_turned_away_by_path_and_apps_are_not(world):
    user = await world.user(connect=False)
    for path in ("/.env", "/.git/config", "/wp-admin/", "/index.php", "/api/backup.sql"):
        answer = await user.send("GET", path)
        assert (answer.status, await answer.text()) == (404, "")
        assert answer.headers["Connection"] == "close"
    with refused("not_found"):
        await user.request("GET", "/api/typo")
    for agent in ("okhttp/4.12.0", "Spotter/1 CFNetwork/1490 Darwin/23.2.0", "curl/8.5", ""):
        answer = await user.send("GET", "/api/users/get", {"User-Agent": agent})
        assert answer.status == 200
    assert answer.headers["X-Frame-Options"] == "DENY"
    assert answer.headers["X-Content-Type-Options"] == "nosniff"
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]


async def test_a_request_id_reaches_the_answer_and_the_log(world):
    user, sent = await world.user(connect=False), new_word()
    body = {"identifier": user.username, "password": PASSWORD}
    answer = await user.send("POST", "/api/auth/login", {"X-Request-Id": sent}, json=body)
    assert answer.headers["X-Request-Id"] == sent
    [line] = [line for line in world.deployment.logs().splitlines() if sent in line]
    assert {"request_id": sent, "user_id": user.id}.items() <= json.loads(line).items()

    answer = await user.send("GET", "/health", {"X-Correlation-Id": sent})
    assert answer.headers["X-Request-Id"] == sent
    for unusable in ('a "quoted" id', "x" * 129):
        answer = await user.send("GET", "/api/typo", {"X-Request-Id": unusable})
        assert len(answer.headers["X-Request-Id"]) == 24


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("TRUSTED_PROXIES", "the load balancer"),
        ("MIN_APP_VERSION", "latest"),
        ("RECAPTCHA_MIN_SCORE", "5"),
        ("APPLE_TEAM_ID", "TEAM123456"),
        ("APPLE_PRIVATE_KEY", "not a key"),
    ],
)
def test_a_bad_setting_is_named(cluster, name, value):
    with pytest.raises(StartupError, match=name):
        cluster.settings(**{name: value})
