import os
from pathlib import Path

import pytest

from rt.embedded.stack import running_stack
from tests.support.deployment import Deployment, create_migrated_database
from tests.support.failover import PostgresPair
from tests.support.world import World


@pytest.fixture
async def pair(tmp_path):
    """Servers of the test's own. `await pair.deploy(urls)` starts a world on them.

    `urls` makes settings from the database's plain URL.
    """
    binaries = Path(folder) if (folder := os.environ.get("TEST_POSTGRES_BIN")) else None
    options, worlds = ["fsync=off"], []
    with running_stack(tmp_path / "stack", binaries, postgres_options=options) as stack:
        pair = PostgresPair(stack, binaries, options)

        async def deploy(urls, **options):
            (tmp_path / "logs").mkdir()
            template = await create_migrated_database(stack)
            deployment = Deployment(stack, template, tmp_path / "logs", **options)
            await pair.add_standby()
            deployment.change(**urls(deployment.database_url))
            pair.deployments.append(deployment)
            worlds.append(World(deployment))
            await deployment.start_async()
            return worlds[0]

        pair.deploy = deploy
        yield pair
        for world in worlds:
            await world.close()
            for child in world.deployment.nodes + world.deployment.workers:
                child.stop_signal = 9
                child.stop()
        pair.close()
