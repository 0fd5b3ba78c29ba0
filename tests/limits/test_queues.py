"""What may wait, or run at once, in one process."""

import asyncio
import threading
from contextlib import AsyncExitStack, ExitStack
from uuid import UUID, uuid4

import pytest

from handlers.accounts import passwords
from handlers.core.declare import JOBS, Job
from handlers.core.services import open_services
from handlers.imports import admission
from handlers.personal_data import export
from handlers.pictures import intake
from handlers.profiles import uploads
from rooms import link
from rooms.room import MAX_EARLY_EVENTS, Room
from rt import load, worker
from rt.socket import session
from storage import redis
from storage.errors import Refusal
from storage.redis import KeyStore
from storage.room_log import Event
from tests.handlers.imports.test_import import upload as upload_history
from tests.rt.test_worker import Note, enqueue, jobs
from tests.support.pictures import snapshot, upload
from tests.support.proxy import Proxy
from tests.support.workers import local_worker
from tests.support.world import PASSWORD, eventually, refused

HISTORY = "fitnotes-kgs-header.csv"


async def test_passwords_waiting_to_be_hashed(world, monkeypatch):
    user = await world.user(connect=False)
    monkeypatch.setattr(passwords, "MAX_WAITING", 2)
    go_on = threading.Event()
    async with world.deployment.local_node():
        busy = asyncio.create_task(passwords._off_loop(lambda: go_on.wait(60)))
        try:
            last = asyncio.create_task(world.device(user, -1, connect=False))
            await eventually(lambda: passwords._waiting == 2)
            with refused("unavailable"):
                await world.phone(-1).sign_in(user.username, PASSWORD)
        finally:
            go_on.set()
        assert await busy and (await last).id == user.id


async def test_requests_in_progress(world):
    async with world.deployment.local_node() as node:
        user = await world.user(-1, connect=False)
        node.sessions.dispatcher.load.requests._length += load.MAX_REQUESTS - 1
        assert await user.ticket()
        node.sessions.dispatcher.load.requests._length += 1
        with refused("unavailable"):
            await user.ticket()


@pytest.mark.parametrize("limit", ["MAX_WAITING_CALLS", "MAX_WAITING_BYTES"])
async def test_a_socket_with_too_much_waiting_is_not_read_and_loses_nothing(
    world, monkeypatch, limit
):
    async with world.deployment.local_node() as node, AsyncExitStack() as stack:
        user = await world.user(-1)
        [socket] = node.sessions.open
        blocker = await world.connect_sql()
        stack.push_async_callback(blocker.close)
        await blocker.execute("BEGIN")
        await blocker.execute("SELECT FROM rooms WHERE name = $1 FOR UPDATE", user.room)
        acks = [await user.socket.emit("inbox:readAll")]
        await eventually(lambda: socket.is_busy)

        async def add_one(waiting):
            acks.append(await user.socket.emit("chat:list"))
            await eventually(lambda: len(socket._inbox or ()) == waiting)

        await add_one(1)
        one = 1 if limit == "MAX_WAITING_CALLS" else socket._inbox_bytes
        monkeypatch.setattr(session, limit, 2 * one)
        await add_one(2)
        assert not socket._paused
        await add_one(3)
        assert socket._paused
        acks.append(await user.socket.emit("chat:list"))
        await blocker.execute("ROLLBACK")
        assert all(answer["ok"] for answer in await asyncio.gather(*acks))


async def test_uploads_of_pictures_at_once(world):
    async with world.deployment.local_node() as node:
        user = await world.user(-1, connect=False)
        others = [uuid4() for _ in range(intake.AT_ONCE)]
        for *senders, last in (others, [UUID(user.id)] * intake.AT_ONCE_PER_USER):
            async with AsyncExitStack() as places:
                for sender in senders:
                    await places.enter_async_context(
                        intake.admitted(node.services, sender, uploads.UPLOADS)
                    )
                assert await upload(user, snapshot())
                await places.enter_async_context(
                    intake.admitted(node.services, last, uploads.UPLOADS)
                )
                with refused("unavailable"):
                    await upload(user, snapshot())


async def test_imports_admitted_at_once(world):
    async with world.deployment.local_node() as node:
        user = await world.user(-1, connect=False)
        gate = admission.admission(node.services)
        own = [UUID(user.id)] * admission.MAX_ADMITTED_PER_USER
        others = [uuid4() for _ in range(admission.MAX_ADMITTED - len(own))]
        with ExitStack() as places:
            for sender in own[1:] + others:
                places.enter_context(gate.place(sender))
            assert (await upload_history(user, HISTORY))["workouts"] == 2
            places.enter_context(gate.place(own[0]))
            with refused("rate_limited"):
                await upload_history(user, HISTORY)


async def test_imports_running_at_once(monkeypatch):
    monkeypatch.setattr(admission, "WAIT_TIMEOUT", 0.01)
    gate = admission.Admission()
    async with AsyncExitStack() as turns:
        for _ in range(admission.MAX_RUNNING):
            await turns.enter_async_context(gate.turn(uuid4()))
        with pytest.raises(Refusal, match="Many imports are waiting"):
            await turns.enter_async_context(gate.turn(uuid4()))


async def test_exports_built_at_once(world, monkeypatch):
    monkeypatch.setattr(export, "WAIT_TIMEOUT", 0.05)
    async with world.deployment.local_node() as node, AsyncExitStack() as turns:
        user = await world.user(-1, connect=False)
        for _ in range(export.MAX_BUILDING):
            assert (await user.send("GET", "/api/users/export")).status == 200
            await turns.enter_async_context(export._building(node.services, str))
        with refused("unavailable"):
            await user.request("GET", "/api/users/export")


async def test_jobs_at_once(deploy, monkeypatch):
    world, started, go_on = deploy(nodes=0, workers=0), [], asyncio.Event()

    async def hold(services, note):
        started.append(note)
        await go_on.wait()

    monkeypatch.setitem(JOBS, "test", Job("test", Note, hold))
    async with open_services(world.deployment.settings()) as services:
        await enqueue(services, JOBS["test"], *[Note()] * (worker.JOBS_AT_ONCE + 1))
        async with local_worker(services):
            await eventually(lambda: len(started) >= worker.JOBS_AT_ONCE)
            assert len(await jobs(world, "queued")) == 1
            go_on.set()
            await eventually(lambda: len(started) == worker.JOBS_AT_ONCE + 1)


async def test_redis_commands_at_once(services, monkeypatch):
    async with AsyncExitStack() as turns:
        monkeypatch.setattr(redis, "TIMEOUT", 60)
        for _ in range(redis.MAX_CONNECTIONS):
            await turns.enter_async_context(services.keys.client())
        monkeypatch.setattr(redis, "TIMEOUT", 0.05)
        with pytest.raises(Refusal, match="Redis did not answer"):
            await services.keys.take("any")


@pytest.mark.parametrize("early", [MAX_EARLY_EVENTS, MAX_EARLY_EVENTS + 1])
def test_events_kept_behind_a_gap(early):
    room = Room("workout:1", expel=None)
    room.learn_position(0)
    for seq in [*range(2, early + 2), 1]:
        room.receive(Event(room.name, seq, "test:event", "{}"))
    assert room.seq == 1 + MAX_EARLY_EVENTS
    assert room.has_gap is (early > MAX_EARLY_EVENTS)  # Which has the rest read from the log.


async def test_publishes_that_redis_has_not_taken(world, monkeypatch):
    monkeypatch.setattr(link, "MAX_UNSENT_BYTES", 1024 * 1024)
    async with Proxy(world.deployment.env["REDIS_URL"]) as redis:
        stalled = link.Link(KeyStore(redis.url).dedicated_connection)
        async with stalled.running():
            redis.stop_reading()

            def is_dropped():
                return not stalled.send("PUBLISH", "nobody", bytes(1024 * 1024))

            await eventually(is_dropped)
            assert stalled.connected
