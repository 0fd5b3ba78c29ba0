"""The last release's own nodes, worker and commands, from git history."""

import asyncio
import subprocess
import sys

import pytest

from bench.release import unpack
from tests.support.deployment import (
    Deployment,
    bare_environment,
    create_database,
    database_url,
    run_sync,
)
from tests.support.world import World


class Release:
    def __init__(self, folder):
        self.folder = unpack(folder)

    def python(self, env, *arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            env={**bare_environment(self.folder), **env},
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=120,
        )
        return done.returncode, done.stdout + done.stderr

    async def run_schedule(self, deployment, module, name):
        """As the release's worker does, without waiting for its time."""
        script = f"""
import os, uvloop
from handlers.core.services import open_services
from rt import settings
import {module}
async def main():
    async with open_services(settings.load(os.environ)) as services:
        await {module}.{name}(services)
uvloop.run(main())
"""
        env = {**deployment.env, "REQUIRE_VERIFIED_EMAIL": "false"}
        code, output = await asyncio.to_thread(self.python, env, "-c", script)
        assert code == 0, output


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    return Release(tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="session")
def released_template(stack, release):
    name = run_sync(create_database(stack))
    code, output = release.python(
        {"DATABASE_URL": database_url(stack, name)}, "-m", "rt", "migrate"
    )
    assert code == 0, output
    return name


@pytest.fixture
async def old_world(stack, release, released_template, tmp_path_factory):
    """Node 0 and the worker are the release's, and running. Node 1 is ours, and not started."""
    deployment = Deployment(stack, released_template, tmp_path_factory.mktemp("old"))
    new_node = deployment.nodes[1]
    deployment.nodes = [deployment.child("serve", "old", deployment.ports[0], release.folder)]
    deployment.workers = [deployment.child("worker", "old worker", code=release.folder)]
    world = World(deployment.start())
    deployment.nodes.append(new_node)
    yield world
    await world.close()
    deployment.stop()
