from types import SimpleNamespace

import asyncpg
import pytest
from yarl import URL

from handlers.core.services import open_services
from tests.isolation.cast import assemble


@pytest.fixture
async def stage(deploy, stack):
    """The cast on a database of its own, with no worker to change it, and a superuser's view."""
    world = deploy(nodes=1, workers=0, CACHE_ENABLED="true")
    async with open_services(world.deployment.settings()) as services:
        people, things = await assemble(world, services)
        db = await asyncpg.connect(
            str(URL(stack.database_url).with_path(world.deployment.database))
        )
        try:
            yield SimpleNamespace(world=world, people=people, things=things, db=db)
        finally:
            await db.close()
