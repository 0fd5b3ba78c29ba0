"""Real Postgres and Redis, and real nodes on them.

TEST_POSTGRES_BIN (a bin folder) and TEST_REDIS_BIN run the tests on servers other than the wheels'.
"""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from handlers.core.services import open_services
from rt.embedded.stack import running_stack
from tests.support.deployment import Deployment, create_migrated_database, run_sync
from tests.support.world import World

_RELAXED = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
hypothesis_settings.register_profile("seeded", derandomize=True, **_RELAXED)
hypothesis_settings.register_profile("long", max_examples=10_000, **_RELAXED)
hypothesis_settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    binaries = (os.environ.get(name) for name in ("TEST_POSTGRES_BIN", "TEST_REDIS_BIN"))
    with running_stack(
        tmp_path_factory.mktemp("stack"),
        *(Path(path) if path else None for path in binaries),
        postgres_options=["fsync=off"],
        redis_options=["databases 1024"],
    ) as stack:
        yield stack


@pytest.fixture(scope="session")
def template(stack):
    return run_sync(create_migrated_database(stack))


@pytest.fixture(scope="session")
def cluster(stack, template, tmp_path_factory):
    """Two nodes and a worker that all tests share, with rate limits off."""
    folder = tmp_path_factory.mktemp("cluster")
    deployment = Deployment(stack, template, folder, module="tests.support.quick_passwords")
    yield deployment.start()
    deployment.stop()


@pytest.fixture
async def world(cluster):
    """People on the shared cluster. A test fails if a process logs an error during it."""
    world = World(cluster)
    yield world
    await world.close()
    assert cluster.new_errors() == []


@pytest.fixture
async def deploy(stack, template, tmp_path_factory):
    """Makes a world of the test's own: `deploy(nodes=1, workers=0, CHAT_TTL="2s")`.

    It takes seconds. `world.deployment.local_node(SETTING=...)` is much quicker.
    """
    worlds = []

    def make(start=True, own_redis_url=None, **options):
        deployment = Deployment(stack, template, tmp_path_factory.mktemp("own"), **options)
        worlds.append(World(deployment, own_redis_url))
        if start:
            deployment.start()
        return worlds[-1]

    yield make
    for world in worlds:
        await world.close()
        world.deployment.stop()


@pytest.fixture
async def services(cluster):
    """The shared cluster's services in this process, to run a schedule without waiting for it."""
    async with open_services(cluster.settings()) as services:
        yield services
