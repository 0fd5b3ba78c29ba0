"""The playground in Chromium. The stories themselves are in stories.js."""

import asyncio
import json
import shutil
import time
from pathlib import Path
from subprocess import PIPE
from uuid import UUID

import jwt
import pytest

from tests.support.dev import free_ports, spotter_dev
from tests.support.npm import require_packages

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def chromium():
    if not (found := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    require_packages(HERE)
    return found


async def play(chromium, url, story, backstage=None):
    node = await asyncio.create_subprocess_exec(
        "node", "stories.js", chromium, url, story, cwd=HERE, stdin=PIPE, stdout=PIPE
    )
    try:
        async for request in node.stdout:
            node.stdin.write(json.dumps(await backstage(json.loads(request))).encode() + b"\n")
            node.stdin.close()
        assert await node.wait() == 0, "The captured stderr has the cause, and the page's text."
    finally:
        if node.returncode is None:
            node.terminate()
            await node.wait()


async def test_the_checklist_leads_through_everything_by_keyboard_at_phone_width(
    chromium, tmp_path
):
    port = free_ports(2)
    with spotter_dev(tmp_path, port, nodes=2):
        greeting = (tmp_path / "dev.log").read_text().partition("Spotter is ready.")[2]
        assert greeting.split()[:2] == ["Playground", f"http://127.0.0.1:{port}/"]
        await play(chromium, f"http://localhost:{port}", "tour")


async def test_the_whole_story_with_markup_shown_as_text(chromium, url):
    await play(chromium, url, "whole")


async def test_airplane_mode_queues_through_a_reload_and_catches_up_once(chromium, url):
    await play(chromium, url, "airplane")


async def test_a_second_tab_a_later_day_and_starting_over(chromium, url, world, services):
    async def let_days_pass(phones):
        """Alex's token and the conversation expire. So do Blake's login and missed events."""
        (alex_id, alex), (blake_id, _) = phones.items()
        login = alex["client"]["login"]
        claims = jwt.decode(login["accessToken"], options={"verify_signature": False})
        expired = claims | {"exp": int(time.time()) - 1}
        login["accessToken"] = jwt.encode(expired, services.secret("access"))
        await world.sql(
            "UPDATE conversations SET expires_at = now() WHERE $1 IN (user_a, user_b)",
            UUID(alex_id),
        )
        await world.sql("DELETE FROM logins WHERE user_id = $1", UUID(blake_id))
        await world.sql(
            "UPDATE room_events SET created_at = now() - interval '8 days' WHERE room = $1",
            f"user:{blake_id}",
        )
        phones[blake_id]["client"]["since"] = 0
        return phones

    await play(chromium, url, "return", let_days_pass)
