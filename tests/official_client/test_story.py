import subprocess
from pathlib import Path

import pytest

from tests.support.dev import free_ports, spotter_dev
from tests.support.npm import require_packages

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def urls(tmp_path_factory):
    require_packages(HERE)
    port = free_ports(2)
    with spotter_dev(tmp_path_factory.mktemp("dev"), port, nodes=2):
        yield [f"http://127.0.0.1:{port + n}" for n in range(2)]


@pytest.mark.parametrize(
    ("parsers", "first_transports", "second_transports"),
    [
        ("json,json", "websocket", "websocket"),
        ("json,json", "polling", "polling"),
        ("msgpack,msgpack", "websocket", "websocket"),
        ("msgpack,msgpack", "polling,websocket", "polling"),
        ("json,msgpack", "polling,websocket", "polling,websocket"),
    ],
)
def test_the_official_client_plays_the_story(urls, parsers, first_transports, second_transports):
    command = ["node", "story.js", *urls, parsers, first_transports, second_transports]
    done = subprocess.run(command, cwd=HERE, capture_output=True, text=True, timeout=120)
    assert done.stdout == "the story held\n", done.stderr


async def test_the_official_client_moves_by_itself_when_its_node_stops(deploy):
    require_packages(HERE)
    deployment = deploy().deployment
    command = ["node", "hand_over.js", *deployment.urls[:2], str(deployment.nodes[0].process.pid)]
    done = subprocess.run(command, cwd=HERE, capture_output=True, text=True, timeout=120)
    assert done.stdout == "it came back\n", done.stderr
