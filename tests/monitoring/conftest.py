import pytest

from rt.embedded.processes import free_port
from tests.monitoring.collectors import Collectors
from tests.support.deployment import REPOSITORY


@pytest.fixture
async def collectors(aiohttp_server):
    collectors = Collectors()
    collectors.port = (await aiohttp_server(collectors.app, host="127.0.0.1")).port
    return collectors


@pytest.fixture
def without_mail():
    """Lets people sign up with no worker running. The dev mailbox would wait for one."""
    return {"MAIL_URL": f"smtp://127.0.0.1:{free_port()}", "REQUIRE_VERIFIED_EMAIL": False}


@pytest.fixture
def without_extras(tmp_path):
    """An environment in which neither SDK can be imported."""
    hiding = "import sys; sys.modules.update(opentelemetry=None, sentry_sdk=None)"
    (tmp_path / "sitecustomize.py").write_text(hiding)
    return {"PYTHONPATH": f"{tmp_path}:{REPOSITORY}"}
