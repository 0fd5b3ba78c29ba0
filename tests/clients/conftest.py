import fcntl
import subprocess

import pytest

from tests.clients.apps import PACKAGE, App, Network
from tests.support.npm import require_packages


@pytest.fixture(scope="session")
def npm():
    require_packages(PACKAGE)

    def run(*arguments, cwd=PACKAGE):
        done = subprocess.run(["npm", *arguments], cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    return run


@pytest.fixture(scope="session")
def tarball(npm, tmp_path_factory, testrun_uid):
    """Packing builds dist/ too, so it is done once for all workers: others may be reading that."""
    folder = tmp_path_factory.getbasetemp().parent / f"packed-{testrun_uid}"
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not any(folder.glob("*.tgz")):
            npm("pack", "--pack-destination", str(folder))
    [packed] = folder.glob("*.tgz")
    return packed


@pytest.fixture
async def app(tarball, tmp_path):
    app = App(tmp_path / "phone")
    yield app
    await app.kill()


@pytest.fixture
async def network(world):
    async with Network(world.deployment) as network:
        yield network
