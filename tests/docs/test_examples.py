"""The examples that need no other fixture. tests/clients/test_package.py runs the TypeScript."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from handlers.registry import EVENTS, OPERATIONS
from rt.embedded.processes import Child, free_port, is_listening
from tests.docs.pages import examples
from tests.support.deployment import REPOSITORY, bare_environment, create_database, database_url
from tests.support.world import eventually


async def test_the_example_operation_passes_its_example_test(world, monkeypatch):
    example = {"__name__": "example"}
    try:
        for code in examples("docs/extending.md", "python"):
            exec(code, example)
        # Only a node in this process has it.
        monkeypatch.setattr(world, "pair", partial(world.pair, nodes=(-1, 1)))
        async with world.deployment.local_node():
            await example["test_a_nudge_reaches_the_partner_once"](world)
    finally:
        OPERATIONS.pop("chat:nudge", None)
        EVENTS.pop("chat:nudged", None)


def test_the_readme_shows_the_example_that_the_clients_tests_run():
    assert examples("README.md", "ts") == examples("clients/typescript/README.md", "ts")[:1]


async def test_the_deployment_commands_start_on_the_example_settings(stack, tmp_path, world):
    commands, docker = examples("docs/deployment.md", "sh")
    port = free_port()
    # What compose.yaml adds to the example's .env.
    env = bare_environment() | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "DATABASE_URL": database_url(stack, await create_database(stack)),
        "REDIS_URL": f"{stack.redis_url}/1023",
        "PUBLIC_BASE_URL": f"http://127.0.0.1:{port}",
        "HOST": "127.0.0.1",
        "PORT": str(port),
        "SHUTDOWN_NOTICE": "off",
    }
    shell = partial(subprocess.run, shell=True, check=True, cwd=tmp_path, env=env)
    shell(docker.partition("docker compose")[0])
    for name in re.findall(r"\${(\w+):\?", (REPOSITORY / "compose.yaml").read_text()):
        assert re.search(f"^{name}=.", (tmp_path / ".env").read_text(), re.MULTILINE)

    migrate, *lasting = commands.splitlines()
    shell(migrate)
    log = tmp_path / "log"
    with ExitStack() as running:
        for line in lasting:
            options = {"log": log, "popen_options": {"env": env, "cwd": tmp_path}}
            child = Child(line, ["sh", "-c", f"exec {line}"], is_ready=lambda: True, **options)
            child.start()
            running.callback(child.stop)
        await eventually(lambda: is_listening(port) and "working" in log.read_text(), 60)
        async with world.http.get(f"{env['PUBLIC_BASE_URL']}/ready") as answer:
            assert await answer.json() == {"status": "ok"}
