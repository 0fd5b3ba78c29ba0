"""Whatever a phone stores may be cut short, missing or full."""

import json
import subprocess

import pytest

from bench.release import COMMIT
from tests.clients.apps import PACKAGE
from tests.clients.test_logins import logins_of, spoil_access_token
from tests.support.deployment import REPOSITORY
from tests.support.world import eventually, new_id, refused

OFFLINE = "network = () => Promise.reject()"
BACK = "network = fetch; client.connect()"
# Keys that match `unreadable` throw when read. While `isFull`, nothing can be stored.
TROUBLED = """
const files = fileStorage(folder);
const fail = () => Promise.reject(new Error("storage failed"));
options.storage = {
  ...files,
  getItem: (key) => (globalThis.unreadable?.test(key) ? fail() : files.getItem(key)),
  setItem: (key, value) => (globalThis.isFull ? fail() : files.setItem(key, value)),
};
"""
RELAUNCH = "await client.close(); heard.length = 0; return launch(folder, client.options)"


class Sender:
    """An app whose writes are messages, so that a partner sees their order."""

    def __init__(self, app, user, partner, conversation_id):
        self.app, self.user, self.partner = app, user, partner
        self.conversation_id = conversation_id

    def file(self, name):
        return self.app.folder / f"spotter.{name.replace('*', self.user.id)}"

    async def queue(self, *bodies):
        for body in bodies:
            await self.app.queue("chat:send", conversationId=self.conversation_id, body=str(body))

    async def leave_waiting(self, *bodies, **options):
        await self.app.launch(self.user.url, **options)
        await self.app.sign_in(self.user)
        await self.queue("sent")
        await self.app.drained()
        await self.app.run("client.disconnect()")
        await self.queue(*bodies)
        await self.app.kill()

    async def arrived(self):
        await self.app.drained()
        history = await self.partner.call("chat:history", conversationId=self.conversation_id)
        in_order = sorted(history["messages"], key=lambda message: message["number"])
        return " ".join(message["body"] for message in in_order[1:])

    async def faulty_keys(self):
        errors = await self.app.heard("error")
        assert {error["name"] for error in errors} <= {"StorageError"}
        return {each["key"].removeprefix("spotter.").replace(self.user.id, "*") for each in errors}


@pytest.fixture
async def sender(world, app):
    return Sender(app, *await world.pair())


async def test_damaged_values_are_set_aside_and_the_rest_works(app, sender):
    await sender.leave_waiting(1, 2, 3, resume=True)
    damages = {
        "clock": "",
        "logouts": '["cut',
        "*.positions": '[["room", "7"]]',
        "*.outbox.first": "null",
        "*.outbox.end": "[4",
        "*.outbox.refused": "[{}]",
        "*.outbox.2": '{"name": "chat:send", "payl',
    }
    for name, text in damages.items():
        sender.file(name).write_text(text)
    assert await app.launch(sender.user.url, resume=True)
    await sender.queue("new")
    assert await sender.arrived() == "1 3 new"
    assert await sender.faulty_keys() == set(damages)
    assert len(await app.heard("snapshot")) == 1
    aside = {"key": sender.file("*.outbox.2").name, "text": damages["*.outbox.2"]}
    assert aside in json.loads(sender.file("*.outbox.damaged").read_text())

    sender.file("*.tz").write_text("{}")
    await app.run(RELAUNCH, folder=str(app.folder))
    await app.online()
    assert await sender.faulty_keys() == {"*.tz"}
    await app.run("await client.signOut({ discard: true })")
    assert not any(sender.file(name).exists() for name in ("damaged", "*.outbox.damaged"))


@pytest.mark.parametrize(("name", "damage"), [("tokens", '{"acc'), ("key", '"ab"'), ("key", None)])
async def test_a_damaged_login_asks_for_a_sign_in_and_keeps_the_writes(app, sender, name, damage):
    await sender.leave_waiting(1, 2)
    if damage:
        sender.file(name).write_text(damage)
    else:
        sender.file(name).unlink()
    assert not await app.launch(sender.user.url)
    assert await sender.faulty_keys() == {name}
    await app.run("await client.signOut()")
    await app.sign_in(sender.user)
    assert await sender.arrived() == "1 2"


@pytest.mark.parametrize(("slot", "rest"), [(3, "1 2 4 5"), (5, "1 2 3 4")])
async def test_a_missing_write_is_reported_and_the_others_keep_their_order(app, sender, slot, rest):
    await sender.leave_waiting(1, 2, 3, 4, 5)
    sender.file(f"*.outbox.{slot}").unlink()
    await app.launch(sender.user.url, OFFLINE)
    await sender.queue("new")
    await app.run(BACK)
    assert await sender.arrived() == f"{rest} new"
    assert await sender.faulty_keys() == {"*.outbox"}


async def test_what_cannot_be_read_now_is_kept_for_later(app, sender):
    await sender.leave_waiting(1, 2, 3)
    with refused("thrown"):
        await app.launch(sender.user.url, f"{TROUBLED}; globalThis.unreadable = /./")
    for name in ("key", "tokens"):
        assert not await app.run(f"unreadable = /{name}$/; return client.start()")
    assert await app.run("unreadable = /outbox.2$/; return client.start()")
    await sender.queue("new")
    assert await sender.arrived() == "1 3 new"
    assert await sender.faulty_keys() == {"key", "tokens", "*.outbox.2"}

    await app.run(f"unreadable = null; {RELAUNCH}", folder=str(app.folder))
    assert await sender.arrived() == "1 3 new 2"


async def test_with_storage_full_all_writes_leave_and_the_login_lasts(app, sender):
    await sender.leave_waiting(1, 2)
    await app.launch(sender.user.url, OFFLINE)
    await app.queue("workout:finish", workoutId=new_id())
    await sender.queue(3, 4, 5)
    await spoil_access_token(app)
    # The access token lapses a second time.
    lapses = """
    let refusals = 1;
    network = (url, init) =>
      url.endsWith("/me") && refusals-- > 0
        ? Response.json({ code: "unauthenticated", message: "", retryable: false }, { status: 401 })
        : fetch(url, init)
    """
    await app.launch(sender.user.url, f"{TROUBLED}; globalThis.isFull = true; {lapses}")
    assert await sender.arrived() == "1 2 3 4 5"
    assert await app.get("client.refused.length") == 1
    await app.get("client.request('GET /api/users/me')")
    assert (await app.get("requests")).count("/api/auth/refresh") == 2
    await app.kill()

    assert await app.launch(sender.user.url, TROUBLED)
    await sender.queue("new")
    assert await sender.arrived() == "1 2 3 4 5 new"
    await app.run("globalThis.isFull = true; await client.signOut()")

    async def is_logged_out():
        return len(await logins_of(sender.user)) == 1

    await eventually(is_logged_out)
    await app.sign_in(sender.user)


async def test_two_clients_on_one_storage_lose_no_write(app, sender):
    await sender.leave_waiting(1)
    await app.launch(sender.user.url, f"delete globalThis.navigator; {OFFLINE}")
    both = """
    globalThis.old = client;
    await launch(folder, { url });
    globalThis.say = (sender, body) => sender.queue("chat:send", { conversationId, body });
    await say(old, "2");
    await Promise.all([say(client, "3"), say(old, "4"), say(client, "5")]);
    """
    values = {"folder": str(app.folder), "url": sender.user.url}
    await app.run(both, conversationId=sender.conversation_id, **values)
    await app.run(f"old.disconnect(); {BACK}")
    assert await sender.arrived() == "1 2 3 4 5"
    # The old one knows nothing of the slots that have come and gone.
    await app.run("client.disconnect(); await say(old, '6'); await say(client, '7')")
    await app.kill()

    await app.launch(sender.user.url)
    assert await sender.arrived() == "1 2 3 4 5 6 7"
    assert await sender.faulty_keys() == set()


async def test_two_clients_on_one_storage_share_their_refreshes(app, sender):
    await sender.leave_waiting()
    await spoil_access_token(app)
    await app.launch(sender.user.url, f"delete globalThis.navigator; {OFFLINE}")
    in_turn = """
    const old = client;
    old.disconnect();
    await launch(folder, { url });
    client.disconnect();
    const lapsed = { code: "unauthenticated", message: "", retryable: false };
    for (const each of [client, client, client, old]) {
      network = () => ((network = fetch), Response.json(lapsed, { status: 401 }));
      await each.request("GET /api/users/me");
    }
    """
    await app.run(in_turn, folder=str(app.folder), url=sender.user.url)
    await app.kill()
    assert await app.launch(sender.user.url)
    await app.online()


@pytest.fixture(scope="session")
def released_package(npm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released-client")
    command = ["git", "archive", f"{COMMIT}:clients/typescript"]
    archive = subprocess.run(command, cwd=REPOSITORY, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    (folder / "node_modules").symlink_to(PACKAGE / "node_modules")
    npm("run", "build", cwd=folder)
    return folder


async def test_what_the_released_client_stored_opens_whole(app, sender, released_package):
    ahead = "{ const now = Date.now; Date.now = () => now() + 3600e3 }"
    look = "[client.userId, client.pending, client.refused]"
    app.package = released_package
    await app.launch(sender.user.url, ahead, resume=True)
    await app.sign_in(sender.user)
    await sender.queue("sent")
    await app.queue("workout:finish", workoutId=new_id())
    await app.hear("refused")
    await app.run("client.disconnect()")
    await sender.queue(1, 2, 3)
    before = await app.get(look)
    await app.kill()
    await sender.partner.say(sender.conversation_id, "missed")
    stored = {file: file.read_text() for file in app.folder.iterdir()}

    app.package = PACKAGE
    assert await app.launch(sender.user.url, f"{ahead}; {OFFLINE}", resume=True)
    assert await app.get(look) == before
    assert {file: file.read_text() for file in stored} == stored
    await sender.queue("new")
    await app.run(f"requests.length = 0; {BACK}")
    assert await sender.arrived() == "missed 1 2 3 new"
    assert "missed" in [event["message"]["body"] for event in await app.heard("chat:message")]
    # Its key, tokens, clock, zone and position all served: one ticket was enough.
    assert await app.get("requests") == ["/api/ws/generateticket"]
    assert await sender.faulty_keys() == set()


async def test_damage_to_the_released_clients_outbox_is_passed(app, sender, released_package):
    app.package = released_package
    await sender.leave_waiting(1, 2, 3, 4, 5)
    sender.file("*.outbox.3").unlink()
    sender.file("*.outbox.first").write_text("")
    app.package = PACKAGE
    await app.launch(sender.user.url)
    await sender.queue("new")
    assert await sender.arrived() == "1 2 4 5 new"
    assert await sender.faulty_keys() == {"*.outbox", "*.outbox.first"}
