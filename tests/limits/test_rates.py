"""Every rate, at its real count and one past it. Counters start one short of it."""

import sys
from collections import Counter
from pathlib import Path

import pytest

import handlers.registry  # noqa: F401  Imports every feature.
import rt.http.app  # noqa: F401  Imports every route.
from handlers.accounts import rates
from handlers.coaching import arranging
from handlers.core.limits import Limit
from handlers.core.services import open_services
from handlers.gyms import check_ins
from handlers.imports import importing
from handlers.partners import deck
from handlers.personal_data import export
from handlers.profiles import uploads
from handlers.safety import reports
from handlers.tenants import inviting
from handlers.training import watching
from rt.http import guards
from storage.errors import Refusal
from tests.handlers.imports.test_import import upload as upload_history
from tests.support.gyms import check_in, open_gym
from tests.support.pictures import snapshot, upload
from tests.support.world import PASSWORD, new_id, new_word, refused

LIMITS = {
    value
    for name, module in list(sys.modules.items())
    if name.startswith(("handlers.", "rt."))
    for value in vars(module).values()
    if isinstance(value, Limit)
}
WINDOWS = {60: "a minute", 900: "in 15 minutes", 3600: "an hour", 86400: "a day"}


async def leave_one(world, limit, who):
    await world.redis.set(limit._key(who), limit.count - 1, ex=limit.seconds)


async def test_each_rate_allows_its_count_and_then_says_how_long_to_wait(world):
    async with open_services(world.deployment.settings(RATE_LIMITS="true")) as services:
        for limit in LIMITS:
            who, other = new_id(), new_id()
            await leave_one(world, limit, who)
            await limit.spend(services, who)
            with pytest.raises(Refusal) as caught:
                await limit.spend(services, who)
            assert caught.value.code == "rate_limited"
            assert 0 < caught.value.error.retry_after_ms <= limit.seconds * 1000

            await limit.spend(services, other)
            assert 0 < await world.redis.ttl(limit._key(other)) <= limit.seconds


def test_no_two_rates_share_a_counter():
    assert len({limit.what for limit in LIMITS}) == len(LIMITS) > 0


def test_each_rate_is_in_the_table():
    table = (Path(__file__).parents[2] / "docs/limits.md").read_text()
    figures = Counter(f"| {limit.count:,} {WINDOWS[limit.seconds]} |" for limit in LIMITS)
    assert {figure: table.count(figure) for figure in figures} == figures


async def test_features_count_against_their_user(world):
    admin, gym, tenant = await open_gym(world)
    async with world.deployment.local_node(RATE_LIMITS="true"):
        user, friend = await world.device(admin, -1), await world.user(tenant=tenant)
        await world.match(user, friend)
        workout = await friend.call("workout:start", visibility="partners")

        async def change_password():
            body = {"password": PASSWORD, "currentPassword": PASSWORD}
            user.keep((await user.request("PUT", "/api/users/updateself", json=body))["tokens"])

        for limit, act in [
            (check_ins.ATTEMPTS, lambda: check_in(user, gym)),
            (deck.DEALS, lambda: user.call("deck:get")),
            (watching.CHEERS, lambda: user.call("workout:cheer", workoutId=workout["id"])),
            (reports.REPORTS, lambda: user.call("user:report", userId=friend.id)),
            (uploads.UPLOADS, lambda: upload(user, snapshot())),
            (importing.IMPORTS, lambda: upload_history(user, "fitnotes-kgs-header.csv")),
            (arranging.OFFERS, lambda: user.call("coaching:offer", athleteId=friend.id)),
            (inviting.BY_SENDER, lambda: user.call("invitation:create", email=friend.email + "x")),
            (export.EXPORTS, lambda: user.request("GET", "/api/users/export")),
            (rates.PASSWORD_CHANGES, change_password),
        ]:
            await leave_one(world, limit, user.id)
            await act()
            with refused("rate_limited") as error:
                await act()
            assert limit.what in error["message"]


async def test_invitations_count_against_their_address(world):
    admin, _, tenant = await open_gym(world)
    [[tenant_id]] = await world.sql("SELECT id FROM tenants WHERE subdomain = $1", tenant)
    email = f"{new_word()}@example.com"
    await leave_one(world, inviting.BY_ADDRESS, f"{tenant_id}:{rates.masked(email)}")
    async with world.deployment.local_node(RATE_LIMITS="true"):
        admin = await world.device(admin, -1)
        await admin.call("invitation:create", email=email)
        with refused("rate_limited"):
            await admin.call("invitation:create", email=email)


async def test_open_routes_count_against_their_network(world):
    def sign_up():
        name = new_word()
        return {"username": name, "email": f"{name}@example.com", "password": PASSWORD}

    def code():
        return {"email": f"{new_word()}@example.com"}

    async with world.deployment.local_node(RATE_LIMITS="true", TRUSTED_PROXIES="127.0.0.1"):
        for network, limit, method, path, body, status in [
            ("203.0.113.1", rates.SIGN_UPS, "POST", "users/create", sign_up, 201),
            ("203.0.113.2", rates.MAILS_BY_NETWORK, "POST", "auth/code/start", code, 200),
            ("203.0.113.3", guards.PICTURES_BY_NETWORK, "GET", "pictures/none.jpg", dict, 404),
        ]:
            await leave_one(world, limit, network)
            phone, headers = world.phone(-1), {"X-Forwarded-For": network}
            for expected in (status, 429):
                answer = await phone.send(method, f"/api/{path}", headers, json=body())
                assert answer.status == expected, limit
