"""`spotter doctor`, as an operator runs it."""

import asyncio
import subprocess

from yarl import URL

from rt.doctor import findings
from rt.embedded.processes import free_port
from tests.support.deployment import (
    bare_environment,
    create_database,
    database_url,
    execute,
    spotter_command,
)
from tests.support.providers import Resend, Smtp
from tests.support.world import eventually


async def doctor(deployment, folder, **env):
    """Its exit code, and its lines by their level."""
    plain = {"PUBLIC_BASE_URL": deployment.urls[0], "REQUIRE_VERIFIED_EMAIL": "false"}
    done = await asyncio.to_thread(
        subprocess.run,
        spotter_command("doctor"),
        env={**bare_environment(), **deployment.env, **plain, **env},
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    assert "s3cret" not in done.stdout and URL(deployment.database_url).password not in done.stdout
    lines = {"ok": [], "warning": [], "FAILED": []}
    for line in done.stdout.splitlines():
        lines[line[:8].strip()].append(line[8:])
    return done.returncode, lines


async def test_a_sound_deployment_passes_and_nothing_is_left_or_sent(world, tmp_path):
    await eventually(lambda: world.sql("SELECT FROM pgqueuer_schedules WHERE last_run IS NOT NULL"))
    async with Smtp.running() as smtp:
        code, lines = await doctor(world.deployment, tmp_path, MAIL_URL=smtp.url)
    assert (code, lines["FAILED"], len(lines["ok"])) == (0, [], 9)
    assert all("fsync is off" in line for line in lines["warning"])
    assert smtp.raw == [] and not [file for file in tmp_path.rglob("*") if file.is_file()]


async def test_every_failure_names_its_setting(world, tmp_path):
    deployment = world.deployment
    (tmp_path / "file").touch()
    async with Smtp.running() as smtp:
        wrong = {
            "DATABASE_URL": str(URL(deployment.database_url).with_password("s3cret")),
            "REDIS_URL": str(URL(deployment.env["REDIS_URL"]).with_password("s3cret")),
            "STORAGE_DIR": str(tmp_path / "file" / "uploads"),
            "MAIL_URL": str(URL(smtp.url).with_password("s3cret")),
            "PUBLIC_BASE_URL": f"http://127.0.0.1:{free_port()}",
        }
        code, lines = await doctor(deployment, tmp_path, **wrong)
    assert code == 1
    assert all(name in line for name, line in zip(wrong, lines["FAILED"], strict=True)), lines

    code, lines = await doctor(deployment, tmp_path, SECRET_KEY="s3cret", PORT="x")
    assert (code, [line.split()[0] for line in lines["FAILED"]]) == (1, ["SECRET_KEY", "PORT"])


async def test_an_empty_database_a_wrong_key_and_a_wrong_origin(world, stack, tmp_path):
    async with Resend.running() as resend:
        mail = {"RESEND_URL": resend.url, "MAIL_FROM": "hello@example.com"}
        _, lines = await doctor(
            world.deployment,
            tmp_path,
            **mail,
            DATABASE_URL=database_url(stack, await create_database(stack)),
            MAIL_URL="resend://s3cret",
            PUBLIC_BASE_URL=resend.url,
        )
        schema, key, origin = lines["FAILED"]
        assert "spotter migrate" in schema and "invalid_api_key" in key and "404" in origin
        code, _ = await doctor(
            world.deployment, tmp_path, **mail, MAIL_URL=f"resend://{Resend.KEY}"
        )
        assert (code, resend.sent) == (0, [])


async def test_lost_grants_and_a_replica_that_is_none(deploy, cluster, tmp_path):
    deployment = deploy(nodes=1, workers=0).deployment
    await execute(deployment.database_url, "REVOKE ALL ON profiles FROM spotter_deck")
    _, lines = await doctor(deployment, tmp_path, DATABASE_REPLICA_URL=cluster.database_url)
    grants, replica = lines["FAILED"]
    assert "spotter_deck has lost" in grants and replica.startswith("DATABASE_REPLICA_URL")


async def test_a_node_logs_an_unusable_folder_as_it_starts(deploy):
    assert "STORAGE_DIR" in deploy(nodes=1, workers=0, STORAGE_DIR=__file__).deployment.logs()


def test_a_clock_is_wrong_only_outside_the_time_that_asking_took():
    levels = [[f.level for f in findings.clock("X", at, 100, 110)] for at in (105, 112, 97, 141)]
    assert levels == [[], [], ["warning"], ["FAILED"]]
