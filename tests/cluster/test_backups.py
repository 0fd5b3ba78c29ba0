import asyncio
import gzip
import os
import re
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest

from rt.embedded.processes import Child
from rt.embedded.stack import running_stack
from storage.backups import loading, rotation
from storage.migrate import migrate
from storage.schema.migrations import Migration, bundled
from tests.support.debian import debian_stack
from tests.support.deployment import (
    REPOSITORY,
    Deployment,
    bare_environment,
    create_database,
    database_url,
    execute,
    spotter_command,
)
from tests.support.personal_data import TABLES, admin_command, download, full_life
from tests.support.world import PASSWORD, World, eventually, refused

# Who is online, and the history of this database's own definitions.
NOT_RESTORED = {"attendance", "node_leases", "node_formats", "online_users", "schema_definitions"}
GUARDS = """
    SELECT relname::text, (relrowsecurity, relforcerowsecurity)::text FROM pg_class
    WHERE relnamespace = 'public'::regnamespace AND relrowsecurity
    UNION ALL SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'
    UNION ALL SELECT tgname, tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
    ORDER BY 1, 2
"""


async def command(url, *arguments, fails_with=None):
    done = await admin_command({"DATABASE_URL": url}, *arguments)
    if fails_with:
        assert fails_with in str(done.exception)
    else:
        assert done.exit_code == 0, (done.output, done.exception)
    return done.output


def documented(file):
    """The arguments of each command in the manual's examples."""
    manual = re.sub(r"/backups/.*", str(file), (REPOSITORY / "docs/backups.md").read_text())
    return [line.split() for line in re.findall(r"^spotter admin (.*)", manual, re.MULTILINE)]


async def contents(url):
    """Every row of every table."""
    tables = [row[0] for row in await execute(url, TABLES) if row[0] not in NOT_RESTORED]
    each = (f"SELECT '{name}', to_jsonb(t)::text FROM {name} t" for name in tables)
    rows = await execute(url, "SET TimeZone = 'UTC'", " UNION ALL ".join(each))
    return sorted(map(tuple, rows))


@pytest.mark.parametrize("server", ["same", "debian"])
async def test_a_backup_restores_whole_and_phones_start_afresh(deploy, stack, tmp_path, server):
    with ExitStack() as cleanup:
        target = stack if server == "same" else cleanup.enter_context(debian_stack(tmp_path))
        old = deploy(nodes=1, workers=1)
        life, file = await full_life(old), tmp_path / "backup.sql.gz"
        user, partner = life.user, life.partner
        backup, _, _, restore, after_restore = documented(file)
        await old.sql("UPDATE tenants SET name = 'Renamed' WHERE subdomain = 'public'")
        await asyncio.to_thread(old.deployment.workers[0].stop)
        history = (await download(user))["workouts.csv"]
        await command(old.deployment.database_url, *backup)
        backed_up = await contents(old.deployment.database_url)
        assert file.stat().st_mode & 0o077 == 0
        known_before = partner.last_seq
        await user.say(life.conversation_id, "lost with the server")
        await partner.hear("chat:message", lambda event: "lost" in event["message"]["body"])

        database = await create_database(target)
        url = database_url(target, database)
        await command(url, *restore)
        assert await contents(url) == backed_up
        assert await execute(url, GUARDS) == await old.sql(GUARDS)
        await command(url, "restore", file, fails_with="this database is in use")

        # Redis and the secret key are the old ones, as after a real loss of the database.
        kept = {name: old.deployment.env[name] for name in ("REDIS_URL", "SECRET_KEY")}
        (tmp_path / "new").mkdir()
        deployment = Deployment(target, database, tmp_path / "new", nodes=1, **kept)
        cleanup.callback(deployment.stop)
        assert await old.redis.keys("cache:*")
        assert (await admin_command(deployment.env, *after_restore)).exit_code == 0
        assert not await old.redis.keys("cache:*")
        assert await execute(deployment.database_url, "TABLE invitations") == []
        audited = "SELECT FROM audit_log WHERE action = 'backup:restore'"
        assert await execute(deployment.database_url, audited)
        new = World(deployment.start())
        try:
            await carry_on(new, life, history, (known_before - 1, partner.last_seq))
            assert deployment.new_errors() == []
        finally:
            await new.close()


async def carry_on(world, life, history, old_positions):
    user, partner = life.user, life.partner
    user.url = partner.url = world.deployment.urls[0]
    with refused("unauthenticated"):
        await user.ticket()
    with refused("unauthenticated"):
        headers = {"x-refresh-token": user.refresh_token}
        await user.request("POST", "/api/auth/refresh", headers=headers)
    user, partner = world.phone(0, user.username), world.phone(0, partner.username)
    for phone in (user, partner):
        await phone.sign_in(phone.username, PASSWORD)
    await user.connect()
    for n in range(3):  # Without the jump, these would take the numbers that the phone has seen.
        await user.say(life.conversation_id, f"after {n}")
    for since in old_positions:
        await partner.connect(since)
        [reset] = partner.heard("room:reset")
        assert since + 10**9 < reset["seq"] < 2**53 and not partner.heard("chat:message")
    await partner.connect(reset["seq"] - 1)
    assert [event["message"]["body"] for event in partner.heard("chat:message")] == ["after 2"]
    assert (await download(user))["workouts.csv"] == history

    # The deck finds people by the restored locations, and the job queue's counter goes on.
    newcomer = await world.user(tenant=(await user.request("GET", "/api/users/get"))["tenant"])
    await newcomer.enter_deck(life.marker)
    assert [card["targetId"] for card in (await newcomer.call("deck:get"))["cards"]] == [user.id]


@pytest.fixture
async def small_backup(stack, template, tmp_path):
    url, file = database_url(stack, await create_database(stack, template)), tmp_path / "backup"
    await execute(
        url,
        "INSERT INTO users (tenant_id, username) SELECT id, 'sam' FROM tenants",
        "INSERT INTO profiles (user_id, bio) SELECT id, E'\\n\\\\.\\nCOPY' FROM users",
    )
    await command(url, "backup", file)
    return url, file


async def test_a_bad_backup_loads_nothing(stack, template, small_backup, tmp_path):
    source, file = small_backup
    url = database_url(stack, await create_database(stack, template))
    before, guards = await contents(url), await execute(url, GUARDS)
    text = gzip.decompress(file.read_bytes())
    [(user_id,)] = await execute(source, "SELECT id::text FROM users")
    for content, cause in [
        (file.read_bytes()[:-500], "cannot be read"),
        (text[:-500], "cut short"),
        (b"", "cut short"),
        (text.replace(b"0016_blobs", b"9999_future"), "9999_future.sql that this release lacks"),
        (text.replace(user_id.encode(), b"0" * 32, 1), "violates foreign key"),
    ]:
        (tmp_path / "bad").write_bytes(content)
        await command(url, "restore", tmp_path / "bad", fails_with=cause)
    assert (await contents(url), await execute(url, GUARDS)) == (before, guards)
    await command(url, "restore", file)
    assert await contents(url) == await contents(source)


async def test_an_older_releases_backup_is_migrated_after_loading(stack, small_backup, monkeypatch):
    _, file = small_backup
    later = [*bundled(), Migration("9999_later.sql", "ALTER TABLE profiles RENAME bio TO about")]
    monkeypatch.setattr("storage.migrate.bundled", lambda: later)
    monkeypatch.setattr(loading, "bundled", lambda: later)
    url = database_url(stack, await create_database(stack))
    await command(url, "restore", file)
    assert (await execute(url, "SELECT about FROM profiles"))[0][0] == "\n\\.\nCOPY"


async def test_a_backup_that_would_miss_rows_is_refused_and_the_last_one_kept(small_backup):
    url, file = small_backup
    good = file.read_bytes()
    await command(url, "backup", file, "--pg-dump", "/bin/false", fails_with="pg_dump failed")
    await execute(url, "DROP POLICY system ON profiles")
    await command(url, "backup", file, fails_with="would miss rows of profiles")
    assert file.read_bytes() == good and os.listdir(file.parent) == [file.name]


ODD = '''"Bob's ""odd"", (table)"'''
OPERATORS = (
    f'CREATE TABLE {ODD} (id serial, "a, b" text, user_id uuid REFERENCES users)',
    "CREATE SEQUENCE countdown INCREMENT -1",
    "ALTER TABLE profiles ADD crm_id text",
)


async def test_the_operators_own_objects_never_spoil_a_backup(stack, template, small_backup):
    source, file = small_backup
    await execute(
        source,
        *OPERATORS,
        f"INSERT INTO {ODD} SELECT 7, 'COPY public.users (id) FROM stdin;', id FROM users",
        "SELECT nextval('countdown')",
        "UPDATE profiles SET crm_id = E'a\\tb'",
        "CREATE SCHEMA crm CREATE TABLE users (id serial)",
        "CREATE TABLE guarded AS SELECT 1",
        "ALTER TABLE guarded ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY",
    )
    as_superuser = database_url(stack, source.rpartition("/")[2], "spotter")
    await execute(as_superuser, 'CREATE TABLE "Not*ours" (id serial)')
    said = await command(source, "backup", file)
    assert "cannot read them: Not*ours, Not*ours_id_seq, guarded." in said

    bare = database_url(stack, await create_database(stack, template))
    said = await command(bare, "restore", file)
    assert all(name in said for name in ('Bob\'s "odd", (table),', "countdown", "profiles.crm_id"))
    ours = "SELECT to_jsonb(u), to_jsonb(p) - 'crm_id' FROM users u, profiles p"
    assert await execute(bare, ours) == await execute(source, ours) != []

    prepared = database_url(stack, await create_database(stack, template))
    await execute(prepared, *OPERATORS, "CREATE TABLE unrelated AS SELECT 'stays'")
    assert "Skipped" not in await command(prepared, "restore", file)
    for query in (f"TABLE {ODD}", "TABLE profiles", "SELECT nextval('countdown')"):
        assert await execute(prepared, query) == await execute(source, query)
    assert await execute(prepared, "TABLE unrelated") == [("stays",)]


async def test_backups_are_kept_on_schedule_and_a_drill_tries_the_newest(small_backup, tmp_path):
    url, _ = small_backup
    folder, scratch, log = tmp_path / "backups", tmp_path / "scratch", tmp_path / "log"
    folder.mkdir(), scratch.mkdir()
    expired, recent, future = (
        folder / f"spotter-{datetime.now(UTC) - timedelta(days):%Y-%m-%dT%H%M%S}Z.sql.gz"
        for days in (31, 29, -400)
    )
    before = {expired, recent, future, folder / "spotter-2020-01-01.sql.gz"}
    for file in before:
        file.touch()
    options = {"env": bare_environment() | {"DATABASE_URL": url}, "cwd": tmp_path}

    async def keep_until(times, words, *arguments):
        line = spotter_command("admin", "keep-backups", folder, *arguments)
        child = Child("backups", line, log=log, popen_options=options)
        child.start()
        try:
            await eventually(lambda: log.read_text().count(words) >= times, 90)
        finally:
            await asyncio.to_thread(child.stop)
        assert child.process.returncode == 0

    env = bare_environment() | {"TMPDIR": str(scratch)}

    def drill(backup):
        line = spotter_command("admin", "drill", backup)
        done = subprocess.run(line, env=env, cwd=tmp_path, capture_output=True, text=True)
        assert list(scratch.iterdir()) == []
        return done.returncode, done.stdout + done.stderr

    await keep_until(2, "tried again", "--pg-dump", "/bin/false", "--hours", 0.0001)
    assert set(folder.iterdir()) == before
    await keep_until(1, "Deleted")
    [made] = set(folder.iterdir()) - before
    assert before - set(folder.iterdir()) == {expired}
    assert timedelta(hours=23) < rotation.due_in(folder, timedelta(hours=24))

    code, said = drill(folder)
    assert code == 0 and made.name in said and "Users: 1. Messages: 0." in said
    code, said = drill(recent)
    assert code == 1 and "cut short" in said
    with subprocess.Popen(spotter_command("admin", "drill", made), env=env) as stopped:
        await eventually(lambda: list(scratch.glob("*/cluster/postmaster.pid")), 90)
        stopped.terminate()
    assert stopped.returncode == 1 and list(scratch.iterdir()) == []


async def test_a_running_spotter_dev_is_backed_up_by_its_folder(tmp_path):
    file = tmp_path / "backup"
    with running_stack(tmp_path, postgres_options=["fsync=off"]) as stack:
        await command("", "backup", file, "--data", tmp_path, fails_with="holds no Spotter data")
        await migrate(stack.database_url)
        await command("", "backup", file, "--data", tmp_path)
    assert b"Back Squat" in gzip.decompress(file.read_bytes())
