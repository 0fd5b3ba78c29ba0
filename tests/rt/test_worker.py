import asyncio
import json
from collections import Counter
from contextlib import AsyncExitStack
from datetime import timedelta

import pytest
import structlog
from click.testing import CliRunner
from pgqueuer import SchedulerManager

from handlers.core.declare import JOBS, SCHEDULES, Job, Schedule
from handlers.core.services import open_services
from handlers.core.transactions import write_as_system
from handlers.notify.mail import mail_address
from rt import attempts, settings, worker
from rt.admin.group import load_commands
from rt.embedded.stack import running_stack
from storage.migrate import migrate
from storage.records import Record
from tests.support.providers import Smtp
from tests.support.workers import local_worker
from tests.support.world import eventually

TO, SECRET = "sam@example.com", "the-secret-link"


class Note(Record):
    text: str = SECRET


@pytest.fixture
async def smtp():
    async with Smtp.running() as server:
        yield server


@pytest.fixture
async def alone(deploy):
    """A database with no worker on it, and its services."""
    world = deploy(nodes=0, workers=0)
    async with open_services(world.deployment.settings()) as services:
        yield world, services


@pytest.fixture
def declare(monkeypatch):
    monkeypatch.setattr(attempts, "FIRST_WAIT", timedelta(milliseconds=1))

    def add(run):
        monkeypatch.setitem(JOBS, "test", Job("test", Note, run))
        return JOBS["test"]

    return add


async def enqueue(services, job, *notes):
    async def add(work):
        for note in notes or [Note()]:
            await work.enqueue(job, note)

    await write_as_system(services, add)


async def mail(world, subject):
    async with open_services(world.deployment.settings()) as services:
        await write_as_system(services, lambda work: mail_address(work, TO, subject, SECRET))


async def jobs(world, status, name="test"):
    sql = "SELECT * FROM pgqueuer WHERE status = $1 AND entrypoint = $2"
    return await world.sql(sql, status, name)


async def admin(world, *arguments):
    env = {**world.deployment.env, "REQUIRE_VERIFIED_EMAIL": "false"}
    return await asyncio.to_thread(
        CliRunner().invoke, load_commands(), ["jobs", *map(str, arguments)], env=env
    )


async def test_a_mail_is_tried_as_often_as_the_setting_says(deploy, smtp):
    world = deploy(nodes=0, workers=0, MAIL_URL=smtp.url, MAIL_ATTEMPTS="2")
    smtp.refusals = ["451 4.7.1"] * 3
    await mail(world, "Refused")
    async with open_services(world.deployment.settings()) as services, local_worker(services):
        await eventually(lambda: jobs(world, "failed", "mail:send"), within=60)
    assert len(smtp.refusals) == 1
    assert attempts.backoff(100) <= attempts.LONGEST_WAIT * 1.25


async def test_mail_survives_a_refusal_a_killed_worker_and_a_stopped_one(deploy, smtp):
    world = deploy(nodes=0, workers=1, MAIL_URL=smtp.url)
    [process] = world.deployment.workers
    smtp.refusals = ["451 4.7.1", "550 5.1.1"]
    with structlog.contextvars.bound_contextvars(request_id="request-7"):
        await mail(world, "Refused")
    [failed] = await eventually(lambda: jobs(world, "failed", "mail:send"), within=60)
    listed = (await admin(world)).output
    assert "attempts=2  request=request-7  The SMTP server refused the recipient" in listed
    assert (await admin(world, "retry", failed["id"], 999999)).exit_code == 1
    assert (await admin(world, "retry", failed["id"])).output == "Queued again: 1\n"
    done = "SELECT FROM pgqueuer_log WHERE status = 'successful' AND job_id = $1"
    await eventually(lambda: world.sql(done, failed["id"]))

    smtp.open.clear()
    await mail(world, "Killed")
    await eventually(lambda: smtp.begun == 2)
    process.process.kill()
    process.stop()
    # As it would be once HEARTBEAT_TIMEOUT has passed.
    await world.sql(
        "UPDATE pgqueuer SET heartbeat = heartbeat - $1::interval", worker.HEARTBEAT_TIMEOUT
    )
    process.start()
    await eventually(lambda: smtp.begun == 3, within=60)

    process.ask_to_stop()
    await eventually(lambda: "stopping" in world.deployment.logs())
    smtp.open.set()
    await eventually(lambda: not process.running)
    assert process.process.returncode == 0
    assert [message["Subject"] for message in smtp.to(TO)] == ["Refused", "Killed"]
    assert await jobs(world, "picked", "mail:send") == []

    logs = world.deployment.logs()
    told = [e["event"] for e in map(json.loads, logs.splitlines()) if "request_id" in e]
    assert told[0] == "job will be retried"
    stored = str([row[0] for row in await world.sql("SELECT traceback FROM pgqueuer_log")])
    for private in (TO, SECRET, smtp.PASSWORD):
        assert private not in logs + stored + listed


async def test_a_job_that_keeps_failing_is_kept_without_its_words(alone, declare, monkeypatch):
    world, services = alone
    monkeypatch.setattr(attempts, "ATTEMPTS", 3)
    monkeypatch.setattr(attempts, "TIME_LIMIT", timedelta(milliseconds=100))
    tries = []

    async def fail(services, note):
        tries.append(note)
        if len(tries) == 1:
            await asyncio.Event().wait()
        raise ValueError(note.text)

    await enqueue(services, declare(fail))
    async with local_worker(services):
        await eventually(lambda: jobs(world, "failed"))
    assert len(tries) == 3
    stored = str([row[0] for row in await world.sql("SELECT traceback FROM pgqueuer_log")])
    assert "ran out of time" in stored and "It raised ValueError." in stored
    assert SECRET not in stored
    assert (await admin(world, "discard")).exit_code == 2
    assert (await admin(world, "discard", "--name", "test")).output == "Deleted: 1\n"


async def test_a_job_that_kills_its_worker_runs_out_of_attempts(alone, declare, monkeypatch):
    world, services = alone
    monkeypatch.setattr(attempts, "ATTEMPTS", 3)
    runs = []

    async def record(services, note):
        runs.append(note.text)

    await enqueue(services, declare(record), Note("first death"), Note("last death"))
    # As a killed worker leaves them.
    await world.sql("""
        UPDATE pgqueuer SET status = 'picked', queue_manager_id = gen_random_uuid(),
            heartbeat = now() - interval '1 minute',
            attempts = CASE WHEN position('last' IN payload) > 0 THEN 2 ELSE 0 END
    """)
    async with local_worker(services):
        await eventually(lambda: jobs(world, "failed"))
        await eventually(lambda: runs)
        assert runs == ["first death"]
        assert "attempts=3  request=-  Its worker died." in (await admin(world)).output
        await admin(world, "retry", "--all")
        await eventually(lambda: "last death" in runs)
    retried = "SELECT FROM pgqueuer_log WHERE status = 'queued' AND traceback::text LIKE '%died%'"
    assert len(await world.sql(retried)) == 1


def test_attempts_span_about_eight_hours():
    waits = [attempts.backoff(n) for n in range(1, attempts.ATTEMPTS)]
    assert waits[0] < timedelta(seconds=2) < waits[3] < waits[6]
    assert timedelta(hours=6) < sum(waits, timedelta()) < timedelta(hours=11)


async def test_several_workers_run_each_job_and_schedule_once(alone, declare, monkeypatch):
    world, services = alone
    runs = Counter()

    async def count(services, note=None):
        runs[note.text if note else "schedule"] += 1

    monkeypatch.setitem(SCHEDULES, "yearly", Schedule("yearly", "0 0 1 1 *", count))
    job = declare(count)
    async with local_worker(services):
        await eventually(lambda: world.sql("SELECT FROM pgqueuer_schedules"))
    # It falls due while no worker is running.
    await world.sql("UPDATE pgqueuer_schedules SET next_run = now() WHERE entrypoint = 'yearly'")
    async with AsyncExitStack() as workers:
        for _ in range(3):
            await workers.enter_async_context(local_worker(services))
        await enqueue(services, job, *(Note(str(n)) for n in range(200)))
        await eventually(lambda: len(runs) == 201)
    assert set(runs.values()) == {1}
    assert await jobs(world, "queued", "schedule:yearly") == []


@pytest.mark.parametrize("cause", ["stop", "scheduler"])
async def test_a_job_that_is_cut_short_goes_back_to_the_queue(alone, declare, monkeypatch, cause):
    world, services = alone
    monkeypatch.setattr(worker, "STOP_GRACE", 0.05)
    begun = asyncio.Event()

    async def hang(services, note):
        begun.set()
        await asyncio.Event().wait()

    async def fail_mid_job(self):
        await begun.wait()
        self.shutdown.set()
        await asyncio.sleep(0.02)
        raise OSError

    if cause == "scheduler":
        monkeypatch.setattr(SchedulerManager, "run", fail_mid_job)
    await enqueue(services, declare(hang))
    async with local_worker(services):
        await begun.wait()
    assert len(await jobs(world, "queued")) == 1


async def test_the_worker_outlives_a_restart_of_postgres(tmp_path, cluster, declare, monkeypatch):
    monkeypatch.setattr(worker, "HEARTBEAT_TIMEOUT", timedelta(seconds=1))
    begun, done = [], []

    async def hang_at_first(services, note):
        begun.append(note.text)
        if len(begun) == 1:
            await asyncio.Event().wait()
        done.append(note.text)

    job = declare(hang_at_first)
    with running_stack(tmp_path, postgres_options=["fsync=off"]) as stack:
        await migrate(stack.database_url)
        env = {**cluster.env, "DATABASE_URL": stack.database_url, "REDIS_URL": stack.redis_url}
        async with open_services(settings.load(env, tmp_path)) as services, local_worker(services):
            await enqueue(services, job, Note("before"))
            await eventually(lambda: begun)
            await asyncio.to_thread(stack.postgres.stop)
            stack.postgres.start()
            await asyncio.to_thread(stack.postgres.wait_until_ready)
            await enqueue(services, job, Note("after"))
            await eventually(lambda: sorted(done) == ["after", "before"])
