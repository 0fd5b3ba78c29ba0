"""What the release stored opens whole, and ends up with the schema of a fresh database."""

import asyncio
import re

import aiohttp

from rt.demo.phone import Phone
from storage.migrate import is_finished, migrate
from storage.schema import definitions
from storage.schema.migrations import FORMAT
from tests.handlers.imports.test_spotter_csv import as_released
from tests.support.deployment import (
    bare_environment,
    create_database,
    database_url,
    execute,
    postgres_tool,
)
from tests.support.dev import free_ports, spotter_dev
from tests.support.personal_data import admin_command, download, full_life

OURS = "NOT EXISTS (SELECT FROM pg_depend WHERE objid = it.oid AND deptype = 'e')"
DEFINED = f"""
    SELECT CASE prokind WHEN 'p' THEN 'PROCEDURE ' ELSE 'FUNCTION ' END || proname FROM pg_proc it
    WHERE pronamespace = 'public'::regnamespace AND proname !~ 'pgqueuer' AND {OURS}
    UNION ALL SELECT 'VIEW ' || relname FROM pg_class it
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'v' AND {OURS}
    UNION ALL SELECT concat('POLICY ', polname, ' ON ', polrelid::regclass) FROM pg_policy
    WHERE polname <> 'system'
    UNION ALL SELECT concat('TRIGGER ', tgname, ' ON ', tgrelid::regclass) FROM pg_trigger
    WHERE NOT tgisinternal AND tgname !~ 'pgqueuer'
"""


def schema_of(url):
    return re.sub(r"(?m)^\\(un)?restrict .*", "", postgres_tool("pg_dump", "--schema-only", url))


async def test_an_upgraded_database_has_the_schema_of_a_fresh_one(
    stack, template, released_template
):
    fresh, upgraded = [
        database_url(stack, await create_database(stack, each), "spotter")
        for each in (template, released_template)
    ]
    as_owner = database_url(stack, upgraded.rpartition("/")[2])
    await migrate(as_owner)
    assert schema_of(upgraded) != schema_of(fresh)
    await migrate(as_owner, finish=True)
    assert schema_of(upgraded) == schema_of(fresh)
    assert await migrate(as_owner, finish=True) == []
    # So nothing that a migration once defined is without its current definition.
    assert sorted(row[0] for row in await execute(fresh, DEFINED)) == sorted(
        definitions.current(FORMAT)
    )


async def test_a_backup_of_the_release_restores(old_world, release, stack, deploy, tmp_path):
    life, file = await full_life(old_world, released=True), tmp_path / "backup.sql.gz"
    exported = await download(life.user)
    env = {"DATABASE_URL": old_world.deployment.database_url}
    code, output = await asyncio.to_thread(release.python, env, "-m", "rt", "admin", "backup", file)
    assert code == 0, output

    url = database_url(stack, await create_database(stack))
    done = await admin_command({"DATABASE_URL": url}, "restore", file)
    assert done.exit_code == 0, (done.output, done.exception)
    assert await is_finished(url)
    uploads = old_world.deployment.folder / "uploads"
    user = await deploy(nodes=1, workers=0, DATABASE_URL=url, STORAGE_DIR=uploads).device(life.user)
    restored = await download(user)
    assert restored.keys() >= exported.keys()
    assert as_released(restored["workouts.csv"].decode()) == exported["workouts.csv"].decode()
    history = await user.call("chat:history", conversationId=life.conversation_id)
    assert history == await life.user.call("chat:history", conversationId=life.conversation_id)
    assert (await user.say(life.conversation_id))["number"] == len(history["messages"]) + 1


async def test_a_dev_folder_of_the_release_opens(release, tmp_path):
    port = free_ports(1)
    start = {"name": "Before the upgrade", "clientId": "kept"}
    answers = []
    for options in ({"env": bare_environment(release.folder)}, {}):
        with spotter_dev(tmp_path, port, **options):
            async with aiohttp.ClientSession() as http:
                phone = Phone(http, f"http://127.0.0.1:{port}")
                await phone.sign_in("demo_alex", "demo-password")
                answers.append(await phone.request("POST", "/api/ops/workout:start", json=start))
    assert answers[0] == answers[1]
