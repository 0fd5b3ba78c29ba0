"""On a database without a worker, so that each test decides when pushes are sent."""

from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

import msgspec
import pytest

from handlers.core.call import Caller
from handlers.core.transactions import write_as, write_as_system
from handlers.notify.push import push_user
from handlers.notify.push_delivery import Delivery, deliver_pushes
from handlers.notify.push_receipts import read_receipts
from storage.jobs import PassingFailure, PermanentFailure
from tests.support.providers import Expo
from tests.support.workers import local_worker, with_settings
from tests.support.world import PASSWORD, eventually, new_word, refused


def new_token():
    return f"ExponentPushToken[{new_word()}]"


async def register(phone, token=None):
    phone.token = token or new_token()
    response = await phone.send("PUT", "/api/users/pushtoken", json={"token": phone.token})
    assert response.status == 204
    return phone


class Rig:
    def __init__(self, world, services, expo):
        self.world, self.services, self.expo = world, services, expo

    async def user(self):
        phone = self.world.phone()
        account = {"username": phone.username, "email": phone.email, "password": PASSWORD}
        await phone.request("POST", "/api/users/create", json=account)
        await phone.sign_in(phone.username, PASSWORD)
        return await register(phone)

    async def queue(self, *users, topic="match", body="Body", **options):
        async def ask(call):
            for user in users:
                await push_user(call, UUID(user.id), topic, "Title", body, **options)

        await write_as(self.services, Caller(uuid4(), uuid4()), ask)

    async def deliver(self, delivery=None):
        await deliver_pushes.run(self.services, delivery or Delivery(uuid4()))

    async def push(self, *users, **options):
        await self.queue(*users, **options)
        await self.deliver()

    async def read_receipts(self):
        """A quarter of an hour later. Runs the jobs that follow, and returns their minutes."""
        await self.world.sql("DELETE FROM pgqueuer")
        await self.world.sql("UPDATE push_tickets SET sent_at = sent_at - interval '16 minutes'")
        await read_receipts(self.services)
        delivered = len(self.expo.delivered)
        await self.deliver()
        assert len(self.expo.delivered) == delivered  # No other job sends them early.
        jobs = await self.world.sql("SELECT payload, execute_after - created FROM pgqueuer")
        for payload, _ in jobs:
            await self.deliver(msgspec.json.decode(payload, type=Delivery))
        return [delay / timedelta(minutes=1) for _, delay in jobs]

    async def tokens(self):
        return {row["token"] for row in await self.world.sql("SELECT token FROM push_tokens")}

    def bodies(self, phone):
        return [message["body"] for message in self.expo.to(phone.token)]


@pytest.fixture
async def rig(deploy):
    async with Expo.running() as expo:
        env = {"EXPO_URL": expo.url, "EXPO_ACCESS_TOKEN": expo.ACCESS_TOKEN}
        world = deploy(nodes=0, workers=0, REQUIRE_VERIFIED_EMAIL="false", **env)
        async with world.deployment.local_node() as node:
            yield Rig(world, node.services, expo)


async def test_a_token_lasts_as_long_as_its_login(rig):
    phone, other = await rig.user(), await rig.user()
    tablet = await register(await rig.world.device(phone, connect=False))
    await rig.push(phone, body="both", data={"id": UUID(phone.id)}, collapse="c")
    [message] = rig.expo.to(tablet.token)
    assert message["data"] == {"topic": "match", "id": phone.id}
    assert message["collapseId"] == message["tag"] == "c"
    assert 86000 < message["ttl"] <= 86400

    await rig.queue(phone, body="queued before the logout")
    await tablet.request(
        "POST", "/api/auth/logout", headers={"x-refresh-token": tablet.refresh_token}
    )
    await rig.deliver()
    assert rig.bodies(tablet) == ["both"]
    assert rig.bodies(other) == []

    await rig.queue(phone, body="queued before the phone changed hands")
    await register(other, phone.token)
    await rig.push(phone, other, body="for its new owner")
    assert rig.bodies(phone) == ["both", "queued before the logout", "for its new owner"]

    with refused("invalid", "token"):
        await other.request("PUT", "/api/users/pushtoken", json={"token": "not a token"})
    await other.request("PUT", "/api/users/pushtoken", json={"token": None})
    assert other.token not in await rig.tokens()


async def test_switches_quiet_hours_and_staleness_hold_pushes_back(rig):
    user = await rig.user()
    await user.over_http("notifications:set", push={"match": False})
    await rig.push(user, topic="match", body="switched off")
    for body in ("replaced", "latest"):
        await rig.queue(user, topic="message", body=body, collapse="conversation" * 10)
    await rig.deliver()
    await rig.queue(user, topic="reminder", body="stale")
    await rig.world.sql("UPDATE pushes SET expires_at = now()")
    await rig.deliver()

    in_tokyo = datetime.now(UTC) + timedelta(hours=9)
    start, end = (f"{in_tokyo + timedelta(hours=hours):%H:%M}" for hours in (-1, 1))
    for tz in ("Asia/Tokyo", "UTC"):
        await user.over_http("notifications:set", quietHours={"start": start, "end": end}, tz=tz)
        await rig.push(user, topic="message", body=f"awake in {tz}")
    assert rig.bodies(user) == ["latest", "awake in UTC"]
    await rig.read_receipts()
    assert await rig.world.sql("SELECT FROM pushes") == []


async def test_a_crowd_is_served_in_full_batches_by_one_job(rig):
    user = await rig.user()
    await rig.world.sql(
        """
        WITH more AS (
            INSERT INTO logins (user_id, expires_at)
            SELECT $1, now() + interval '1 day' FROM generate_series(1, 249) RETURNING id
        ) INSERT INTO push_tokens SELECT id, 'ExpoPushToken[' || id || ']' FROM more
        """,
        UUID(user.id),
    )
    await rig.queue(user, user, user, body='🏋️"\x01' * 1000)
    assert len(await rig.world.sql("SELECT FROM pgqueuer WHERE entrypoint = 'push:send'")) == 1
    rig.expo.failures = [rig.expo.error(429, "TOO_MANY_REQUESTS")]
    async with local_worker(rig.services):
        await eventually(lambda: len(rig.expo.delivered) == 750)
    assert rig.expo.batches == [100] * 7 + [50]
    assert [body[-1] for body in rig.bodies(user)] == ["…"] * 3

    await rig.world.sql("UPDATE push_tickets SET sent_at = now() - interval '16 minutes'")
    rig.expo.receipts.popitem()
    await read_receipts(rig.services)
    assert len(await rig.world.sql("SELECT FROM push_tickets")) == 1


async def test_dead_tokens_go_by_ticket_or_receipt(rig):
    by_ticket, by_receipt, reinstalled, misconfigured = users = [await rig.user() for _ in range(4)]
    rig.expo.ticket_errors[by_ticket.token] = "DeviceNotRegistered"
    rig.expo.receipt_errors = {
        by_receipt.token: "DeviceNotRegistered",
        reinstalled.token: "DeviceNotRegistered",
        misconfigured.token: "InvalidCredentials",
    }
    await rig.push(*users)
    await read_receipts(rig.services)  # Too early to ask.
    assert await rig.tokens() == {user.token for user in users[1:]}

    await rig.world.sql("UPDATE push_tickets SET sent_at = sent_at - interval '16 minutes'")
    await rig.world.sql("UPDATE push_tokens SET saved_at = saved_at - interval '16 minutes'")
    await register(reinstalled, reinstalled.token)
    await read_receipts(rig.services)
    assert await rig.tokens() == {reinstalled.token, misconfigured.token}
    assert await rig.world.sql("SELECT FROM push_tickets") == []


async def test_a_retry_sends_only_what_is_still_owed(rig):
    a, b = await rig.user(), await rig.user()
    rig.expo.projects[b.token] = "@studio/app"
    rig.expo.ticket_errors[b.token] = "MessageRateExceeded"
    await rig.queue(a, b)
    delivery = Delivery(uuid4())

    with pytest.raises(PermanentFailure, match="401 UNAUTHORIZED"):
        await deliver_pushes.run(with_settings(rig.services, expo_access_token="old"), delivery)
    await rig.deliver()  # Another job leaves this one's pushes alone.
    rig.expo.failures = [rig.expo.error(200, "TOO_MANY_REQUESTS"), rig.expo.error(503, None)]
    for _ in range(3):
        with pytest.raises(PassingFailure):
            await rig.deliver(delivery)
    assert (rig.bodies(a), rig.bodies(b)) == (["Body"], [])
    await rig.deliver(delivery)
    assert (rig.bodies(a), rig.bodies(b)) == (["Body"], ["Body"])


async def test_a_project_that_expo_refuses_holds_up_no_other(rig):
    foreign, own = await rig.user(), await rig.user()
    rig.expo.projects[foreign.token] = "@studio/app"
    rig.expo.foreign = {"@studio/app"}
    # A batch of that project alone, then a mixed one.
    await rig.queue(*[foreign] * 101, own)
    delivery = Delivery(uuid4())
    with pytest.raises(PermanentFailure, match="403 UNAUTHORIZED"):
        await rig.deliver(delivery)
    assert (rig.bodies(foreign), rig.bodies(own)) == ([], ["Body"])

    rig.expo.foreign = set()
    await rig.deliver(delivery)
    assert (len(rig.bodies(foreign)), rig.bodies(own)) == (101, ["Body"])


async def test_a_project_over_its_rate_holds_up_no_other(rig):
    busy, calm = await rig.user(), await rig.user()
    projects = {"@studio/app": [busy.token], "@a/a": [calm.token]}
    rig.expo.failures = [
        rig.expo.error(400, "PUSH_TOO_MANY_EXPERIENCE_IDS", projects),
        rig.expo.error(429, "TOO_MANY_REQUESTS"),
    ]
    await rig.queue(busy, calm)
    with pytest.raises(PassingFailure, match="429"):
        await rig.deliver(delivery := Delivery(uuid4()))
    assert (rig.bodies(busy), rig.bodies(calm)) == ([], ["Body"])
    await rig.deliver(delivery)
    assert (rig.bodies(busy), rig.bodies(calm)) == (["Body"], ["Body"])


async def test_a_receipt_over_the_rate_is_retried_ever_more_slowly(rig):
    fine, once, always = users = [await rig.user() for _ in range(3)]
    rig.expo.receipt_errors = dict.fromkeys((once.token, always.token), "MessageRateExceeded")
    await rig.push(*users)
    del rig.expo.receipt_errors[once.token]
    assert [await rig.read_receipts() for _ in range(5)] == [[1, 1], [4], [16], [64], []]
    assert [len(rig.bodies(user)) for user in (fine, once, always)] == [1, 2, 5]
    assert await rig.world.sql("SELECT FROM pushes") == []


async def test_a_push_that_was_replaced_or_has_lapsed_is_not_retried(rig):
    user = await rig.user()
    rig.expo.receipt_errors[user.token] = "MessageRateExceeded"
    await rig.push(user, body="replaced", collapse="c")
    await rig.push(user, body="lapsed", topic="reminder")
    await rig.world.sql("UPDATE pushes SET expires_at = now() WHERE topic = 'reminder'")
    rig.expo.receipt_errors.clear()
    await rig.push(user, body="latest", collapse="c")
    assert await rig.read_receipts() == []
    assert rig.bodies(user) == ["replaced", "lapsed", "latest"]


async def test_an_offline_phone_gets_the_last_push_of_every_conversation(rig):
    user = await rig.user()
    for body in ("first", "last"):
        for n in range(6):
            await rig.push(user, topic="message", body=f"{body} of {n}", collapse=f"chat:{n}")
    shown = rig.expo.after_a_day_offline(user.token)
    assert sorted(message["body"] for message in shown) == [f"last of {n}" for n in range(6)]
    keys = [message.get("collapseId") for message in rig.expo.to(user.token)]
    assert keys == ["chat:0", "chat:1", "chat:2", "chat:3", None, None] * 2

    await rig.world.sql("UPDATE collapse_keys SET expires_at = now() WHERE place = 2")
    await rig.push(user, topic="message", collapse="chat:5")
    assert rig.expo.to(user.token)[-1]["collapseId"] == "chat:5"


async def test_in_development_pushes_land_in_a_mailbox(world, services):
    user = await register(await world.user(connect=False))
    await write_as_system(services, lambda w: push_user(w, UUID(user.id), "workout", "Hi", "Go"))
    [push] = await eventually(lambda: user.request("GET", "/dev/push", params={"to": user.token}))
    assert (push["title"], push["body"], push["data"]) == ("Hi", "Go", {"topic": "workout"})
