"""Point-in-time recovery, by the steps in docs/backups.md."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from yarl import URL

from tests.docs.pages import examples
from tests.support.debian import DEBIAN, debian_stack, without_processes
from tests.support.deployment import create_migrated_database, execute
from tests.support.personal_data import admin_command
from tests.support.world import PASSWORD, World, eventually, refused

AS_SERVER = {"user": "nobody"} if os.geteuid() == 0 else {}


@pytest.fixture
def archive():
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder, "wal").mkdir()
        for path in (folder, f"{folder}/wal") if AS_SERVER else ():
            shutil.chown(path, **AS_SERVER)
        yield folder


def shell(stack, script):
    url = URL(stack.database_url)
    env = {"PATH": f"{DEBIAN}:{os.defpath}", "PGDATA": ".", "PGDATABASE": "postgres"}
    env |= {"PGHOST": url.host, "PGPORT": str(url.port)}
    env |= {"PGUSER": url.user, "PGPASSWORD": url.password}
    data = stack.folder / "postgres/cluster"
    subprocess.run(["sh", "-ec", script], env=env, cwd=data, check=True, **AS_SERVER)


async def test_recovery_keeps_what_came_before_the_moment_and_phones_reset(archive, tmp_path):
    [settings] = examples("docs/backups.md", "ini")
    settings = settings.replace("/archive", archive).replace("'", "").replace(" = ", "=")
    steps = [step.replace("/archive", archive) for step in examples("docs/backups.md", "sh")]
    base_backup, recover, tidy = steps[-3:]

    with debian_stack(tmp_path, *settings.splitlines()) as stack:
        template = await create_migrated_database(stack)
        deployment = without_processes(stack, template, tmp_path)
        world = World(deployment)
        try:
            shell(stack, base_backup)
            async with deployment.local_node():
                a, b, conversation = await world.pair(nodes=(-1, -1))
                await a.say(conversation, "kept")
                [(moment,)] = await world.sql("SELECT now()::text")
                await a.say(conversation, "undone")
                await b.hear("chat:message", lambda event: event["message"]["body"] == "undone")
                since = b.last_seq

            stack.postgres.stop()
            shell(stack, recover.replace("2026-03-01 14:05:00+00", moment))
            stack.postgres.start()
            stack.postgres.wait_until_ready()
            promoted = "SELECT WHERE NOT pg_is_in_recovery()"
            await eventually(lambda: execute(stack.database_url, promoted), 90)
            shell(stack, tidy)
            assert (await admin_command(deployment.env, "after-restore")).exit_code == 0

            async with deployment.local_node():
                with refused("unauthenticated"):
                    await b.ticket()
                b = world.phone(-1, b.username)
                await b.sign_in(b.username, PASSWORD)
                await b.connect(since)
                assert b.heard("room:reset")
                assert (await b.say(conversation, "after"))["number"] == 2
            bodies = await world.sql("SELECT body FROM messages ORDER BY number")
            assert bodies == [("kept",), ("after",)]
        finally:
            await world.close()
