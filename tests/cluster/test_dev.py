import signal
import socket
import stat
import subprocess
import sys

import aiohttp
import psutil

from rt.demo.phone import Phone
from tests.support.deployment import REPOSITORY, bare_environment, spotter_command
from tests.support.dev import free_ports, spotter_dev
from tests.support.world import PASSWORD, eventually


def alive(processes):
    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(is_alive, processes))


def run(folder, *arguments):
    command, env = spotter_command(*arguments), bare_environment()
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=90)


async def test_dev_keeps_its_data_through_a_kill_and_leaves_no_process(tmp_path):
    home = tmp_path / "private home"
    home.mkdir(mode=0o700)
    port = free_ports(2)
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(force_close=True)) as http:
        phone = Phone(http, f"http://localhost:{port}")
        with spotter_dev(home, port) as dev:
            await phone.sign_up("survivor", PASSWORD)
            await phone.sign_in("survivor", PASSWORD)
            assert "Another `spotter dev`" in run(home, "dev", "--port", port + 1).stderr
            family = psutil.Process(dev.process.pid).children(recursive=True)
            dev.process.kill()

        with spotter_dev(home, port) as dev:
            await eventually(lambda: not alive(family))
            assert await phone.ticket()
            await phone.sign_in("demo_alex", "demo-password")
            story = run(home, "demo", phone.url)
            assert "still message 2, 1 in the history" in story.stdout, story.stderr
            assert "1200 kg lifted" in story.stdout
            assert story.returncode == 0 and "Left out" not in story.stdout, story.stderr
            family = psutil.Process(dev.process.pid).children(recursive=True)
            dev.process.send_signal(signal.SIGINT)
            assert dev.process.wait(30) == 0
    assert not alive(family)
    assert stat.S_IMODE(home.stat().st_mode) == 0o700
    assert "No answer from" in run(home, "demo", phone.url).stderr


def test_a_busy_port_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run(tmp_path, "dev", "--port", port)
    assert done.returncode == 1
    assert done.stderr == f"Error: Port {port} is already in use. Choose another with --port.\n"


def test_serve_names_what_it_lacks(tmp_path):
    done = run(tmp_path, "serve")
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "DATABASE_URL is missing" in done.stderr and "SECRET_KEY is missing" in done.stderr


def test_dev_runs_from_a_built_wheel(tmp_path):
    wheels, target = tmp_path / "wheels", tmp_path / "installed"
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", wheels],
        cwd=REPOSITORY,
        check=True,
    )
    subprocess.run([sys.executable, "-m", "zipfile", "-e", *wheels.iterdir(), target], check=True)
    env, port = {**bare_environment(), "PYTHONPATH": str(target)}, free_ports(1)
    where = subprocess.check_output(
        [sys.executable, "-c", "import rt; print(rt.__file__)"], env=env, cwd=tmp_path, text=True
    )
    assert where.startswith(str(target))
    with spotter_dev(tmp_path, port, env=env):
        assert run(tmp_path, "demo", f"http://127.0.0.1:{port}").returncode == 0
