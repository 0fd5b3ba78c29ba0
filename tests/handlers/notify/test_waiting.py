"""Whatever waits to be sent is checked again when it leaves. No worker runs here."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import msgspec
import pytest

from handlers.chat import unread_push
from handlers.chat.digests import UNREAD, send_digests
from handlers.groups.pushes import Stirred, push_unread
from handlers.notify.layout import Mail
from handlers.notify.mail import send_mail
from handlers.notify.push_delivery import Delivery, deliver_pushes
from handlers.training.changes import WorkoutRef, push_live
from handlers.training.reminder import TenantReminder, remind_tenant
from storage import mailbox
from storage.chat import digests
from storage.jobs import PassingFailure
from tests.support.accounts import start_code
from tests.support.groups import send
from tests.support.personal_data import admin_command, set_role, tables_with
from tests.support.providers import Expo
from tests.support.workers import local_worker
from tests.support.world import PASSWORD, eventually, new_word


class Rig:
    def __init__(self, world, services, expo):
        self.world, self.services, self.expo = world, services, expo

    async def user(self):
        phone = self.world.phone()
        account = {"username": phone.username, "email": phone.email, "password": PASSWORD}
        await phone.request("POST", "/api/users/create", json=account)
        await phone.sign_in(phone.username, PASSWORD)
        phone.token = f"ExponentPushToken[{new_word()}]"
        await phone.request("PUT", "/api/users/pushtoken", json={"token": phone.token})
        await phone.connect()
        return phone

    async def pair(self):
        """The first has the match's push waiting."""
        a, b = await self.user(), await self.user()
        return a, b, await self.world.match(a, b)

    async def fail_once(self):
        """Returns the job that is to try again."""
        self.expo.failures.append(self.expo.error(503, "UNAVAILABLE"))
        with pytest.raises(PassingFailure):
            await deliver_pushes.run(self.services, delivery := Delivery(uuid4()))
        return delivery

    async def pushes(self, user, topic, delivery):
        await deliver_pushes.run(self.services, delivery)
        # All that is left awaits a receipt.
        held = await self.world.sql("SELECT FROM pushes")
        assert len(held) <= len(await self.world.sql("SELECT FROM push_tickets"))
        sent = self.expo.to(user.token)
        return [(each["title"], each["body"]) for each in sent if each["data"]["topic"] == topic]

    async def digest_count(self, user):
        now = datetime.now(UTC)
        owed = digests.Owed(user.id, now, now - timedelta(days=1), 0)
        async with self.services.database.connection() as db:
            return await digests.count_again(db, UNREAD.news, owed)

    async def mails(self, address):
        """Sends what has been queued since the last time."""
        before = set(self.world.deployment.folder.glob("mail/*"))
        sql = "DELETE FROM pgqueuer WHERE entrypoint = 'mail:send' RETURNING payload"
        for (payload,) in await self.world.sql(sql):
            await send_mail.run(self.services, msgspec.json.decode(payload, type=Mail))
        files = set(self.world.deployment.folder.glob("mail/*")) - before
        letters = (msgspec.json.decode(file.read_bytes(), type=mailbox.Letter) for file in files)
        return [letter for letter in letters if letter.to == address]


@pytest.fixture
async def rig(deploy):
    async with Expo.running() as expo:
        env = {"EXPO_URL": expo.url, "EXPO_ACCESS_TOKEN": expo.ACCESS_TOKEN}
        world = deploy(nodes=0, workers=0, REQUIRE_VERIFIED_EMAIL="false", **env)
        async with world.deployment.local_node() as node:
            yield Rig(world, node.services, expo)


async def test_a_messages_push_says_what_is_still_unread(rig, monkeypatch):
    monkeypatch.setattr(unread_push, "PATIENCE", timedelta(0))
    cases = {
        case: await rig.pair() for case in ("nothing", "delete", "delete both", "block", "read")
    }
    for _, sender, conversation in cases.values():
        for body in ("first", "second"):
            await sender.say(conversation, body)
    await unread_push.push_unread(rig.services)
    delivery = await rig.fail_once()
    assert not any("pushes" in place for place in await tables_with(rig.world, "second"))

    for case, (reader, sender, conversation) in cases.items():
        for number in {"delete": [2], "delete both": [1, 2]}.get(case, []):
            await sender.call("chat:delete", conversationId=conversation, number=number)
        if case == "block":
            await reader.call("user:block", userId=sender.id)
        elif case == "read":
            await reader.call("chat:read", conversationId=conversation, number=2)
    for case, (reader, sender, _) in cases.items():
        body = {"nothing": "second", "delete": "first"}.get(case)
        assert (
            await rig.pushes(reader, "message", delivery) == [(sender.username, body)][: bool(body)]
        )
    assert not any("pushes" in place for place in await tables_with(rig.world, "second"))


async def test_a_mute_stops_pushes_and_digests_and_keeps_the_count(rig, monkeypatch):
    monkeypatch.setattr(unread_push, "PATIENCE", timedelta(0))
    reader, sender, chat = await rig.pair()
    now, pushed = datetime.now(UTC), []
    for body, muting in [
        ("for good", {"muted": True}),
        ("for an hour", {"muted": True, "until": (now + timedelta(hours=1)).isoformat()}),
        ("lapsed", {"muted": True, "until": (now - timedelta(seconds=1)).isoformat()}),
        ("again", {"muted": True}),
        ("unmuted", {"muted": False}),
    ]:
        answer = await reader.call("chat:mute", conversationId=chat, **muting)
        sent = await sender.say(chat, body)
        listed = await reader.call("chat:get", conversationId=chat)
        assert (listed["muted"], listed["mutedUntil"]) == (answer["muted"], answer["mutedUntil"])
        assert listed["unreadCount"] == sent["number"]
        await unread_push.push_unread(rig.services)
        pushed = await rig.pushes(reader, "message", Delivery(uuid4()))
        assert await rig.digest_count(reader) == (0 if answer["muted"] else sent["number"])
    assert [body for _, body in pushed] == ["lapsed", "unmuted"]
    assert sender.heard("chat:muted") == [] and len(reader.heard("chat:muted")) == 5


async def test_group_pushes_reach_logins_that_ask_and_ring_again_only_for_a_mention(
    rig, monkeypatch
):
    monkeypatch.setattr(unread_push, "PATIENCE", timedelta(0))
    reader, sender, _ = await rig.pair()
    old_app, blocker, muter = [await rig.user() for _ in range(3)]
    for user in (reader, sender, blocker, muter):
        asking = {"token": user.token, "topics": ["group"]}
        await user.request("PUT", "/api/users/pushtoken", json=asking)
    await reader.request("PUT", "/api/users/updateself", json={"pushToken": reader.token})
    group = (await sender.call("group:create", name="Crew", open=True))["id"]
    await sender.call("group:invite", groupId=group, userIds=[reader.id])
    expected = [("Crew", "You are invited to this group.")]
    assert await rig.pushes(reader, "group", Delivery(uuid4())) == expected
    for user in (reader, old_app, blocker, muter):
        await user.call("group:join", groupId=group)
    await blocker.call("user:block", userId=sender.id)
    await muter.call("chat:mute", conversationId=group, muted=True)
    everyone = [user.id for user in (reader, sender, old_app, blocker, muter)]

    async def rings(body):
        await unread_push.push_unread(rig.services)
        sql = "DELETE FROM pgqueuer WHERE entrypoint = $1 RETURNING payload"
        for (payload,) in await rig.world.sql(sql, push_unread.name):
            await push_unread.run(rig.services, msgspec.json.decode(payload, type=Stirred))
        expected.extend([("Crew", f"{sender.username}: {body}")] if body else [])
        assert await rig.pushes(reader, "group", Delivery(uuid4())) == expected

    await send(sender, group, body="first")
    await rings("first")
    await send(sender, group, body="chatter")
    await rings(None)
    await send(sender, group, body="you", mentions=everyone)
    await send(sender, group, body="more chatter")
    await rings("you")
    counts = [await rig.digest_count(user) for user in (reader, blocker, muter)]
    assert counts == [4, 0, 0]
    await reader.call("chat:read", conversationId=group, number=4)
    for body, rung in (("now you", "now you"), ("still you", None)):
        await sender.call("chat:edit", conversationId=group, number=1, body=body, mentions=everyone)
        await rings(rung)
    await send(sender, group, body="after reading")
    await rings("after reading")
    for user in (sender, old_app, blocker, muter):
        assert await rig.pushes(user, "group", Delivery(uuid4())) == []
    assert await rig.pushes(old_app, "message", Delivery(uuid4())) == []


@pytest.mark.parametrize(("is_on", "badge"), [(True, 2), (False, None)])
async def test_a_messages_badge_counts_all_that_is_unread_as_it_leaves(
    rig, monkeypatch, is_on, badge
):
    monkeypatch.setattr(unread_push, "PATIENCE", timedelta(0))
    rig.services = replace(rig.services, settings=replace(rig.services.settings, push_badge=is_on))
    reader, *senders = [await rig.user() for _ in range(4)]
    chats = [await rig.world.match(reader, sender) for sender in senders]
    for sender, chat in [*zip(senders, chats, strict=True), (senders[0], chats[0])]:
        await sender.say(chat)
    await unread_push.push_unread(rig.services)
    delivery = await rig.fail_once()
    await reader.call("chat:read", conversationId=chats[0], number=1)
    await reader.call("user:block", userId=senders[2].id)
    await deliver_pushes.run(rig.services, delivery)
    sent = {(push["data"]["topic"], push.get("badge")) for push in rig.expo.to(reader.token)}
    assert sent == {("message", badge), ("match", None)}


async def test_a_matchs_push_goes_with_the_match(rig):
    (a, b, _), (c, d, _), (e, erased, _) = [await rig.pair() for _ in range(3)]
    delivery = await rig.fail_once()
    await d.call("user:unmatch", userId=c.id)
    await admin_command(rig.world.deployment.env, "delete-user", erased.id, "--erase")
    greeting = f"You and {b.username} want to train together. Say hello!"
    assert await rig.pushes(a, "match", delivery) == [("It's a match", greeting)]
    assert await rig.pushes(c, "match", delivery) == await rig.pushes(e, "match", delivery) == []


async def test_erasure_finds_a_push_that_format_1_has_queued(rig):
    _, erased, _ = await rig.pair()
    await rig.fail_once()
    as_it_was = json.dumps({"body": f"You and {erased.username} want to train together."})
    await rig.world.sql("UPDATE pushes SET content = content - 'wording' || $1::jsonb", as_it_was)
    await admin_command(rig.world.deployment.env, "delete-user", erased.id, "--erase")

    async def is_gone():
        return not await tables_with(rig.world, erased.username)

    async with local_worker(rig.services):
        await eventually(is_gone)


@pytest.mark.parametrize("change", ["rename", "hide", "finish", "delete"])
async def test_a_workouts_push_follows_the_workout(rig, change):
    fan, athlete, _ = await rig.pair()
    workout = await athlete.call("workout:start", name="Legs", visibility="partners")
    await push_live.run(
        rig.services,
        msgspec.convert({"workoutId": workout["id"], "userId": athlete.id}, WorkoutRef),
    )
    delivery = await rig.fail_once()
    name, fields = {
        "rename": ("update", {"name": "Arms"}),
        "hide": ("update", {"visibility": "private"}),
    }.get(change, (change, {}))
    await athlete.call(f"workout:{name}", workoutId=workout["id"], **fields)
    expected = [(f"{athlete.username} is training", "Arms")] if change == "rename" else []
    assert await rig.pushes(fan, "workout", delivery) == expected


async def test_a_reminder_spares_whoever_has_trained_meanwhile(rig):
    idle, keen = await rig.user(), await rig.user()
    [(tenant_id,)] = await rig.world.sql("SELECT id FROM tenants")
    await remind_tenant.run(rig.services, TenantReminder(tenant_id))
    delivery = await rig.fail_once()
    await keen.call("aerobics:create", type="run", durationS=600)
    assert len(await rig.pushes(idle, "reminder", delivery)) == 1
    assert await rig.pushes(keen, "reminder", delivery) == []


async def test_a_digest_counts_again(rig):
    pairs = [await rig.pair() for _ in range(2)]
    for _, sender, conversation in pairs * 3:
        await sender.say(conversation)
    tomorrow = (datetime.now(UTC) + timedelta(days=1)).replace(hour=9)
    await rig.mails(None)
    for (reader, _, conversation), read, subjects in zip(
        pairs, (2, 3), (["You have 1 unread message"], []), strict=True
    ):
        await rig.world.sql("DELETE FROM digests")
        await send_digests(rig.services, UNREAD, tomorrow)
        await reader.call("chat:read", conversationId=conversation, number=read)
        assert [letter.subject for letter in await rig.mails(reader.email)] == subjects


async def test_no_mail_brings_a_link_or_a_code_that_has_stopped_working(rig):
    user, admin = await rig.user(), await rig.user()
    await set_role(rig.world, admin, "tenant_admin")
    await rig.mails(None)

    await user.request("POST", "/api/auth/forgotpassemail", json={"identifier": user.username})
    await start_code(user)
    await rig.world.sql("UPDATE sign_in_codes SET expires_at = now()")
    invitation = await admin.call("invitation:create", email=user.email, role="coach")
    await admin.call("invitation:revoke", invitationId=invitation["id"])
    await user.request("DELETE", "/api/users/deleteself")
    assert await rig.mails(user.email) == []

    await start_code(admin)
    await admin.request("POST", "/api/auth/forgotpassemail", json={"identifier": admin.username})
    subjects = {letter.subject for letter in await rig.mails(admin.email)}
    assert subjects == {"Your sign-in code", "Reset your password"}
