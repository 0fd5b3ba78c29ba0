import pytest

from tests.support.sign_in_services import running_providers


@pytest.fixture
async def providers():
    async with running_providers() as providers:
        yield providers
