import pytest

from rt.embedded.demo_data import add_demo_data


@pytest.fixture
async def url(world):
    """A node of the shared cluster, which has the demo tenant as under `spotter dev`."""
    await add_demo_data(world.deployment.database_url)
    return world.deployment.urls[0]
