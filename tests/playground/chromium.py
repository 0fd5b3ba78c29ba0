"""Plays a story, written on browser.js, in Chromium."""

import asyncio
import json
import shutil
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.support.npm import require_packages


async def play(script, *arguments, backstage=None):
    """`backstage` answers what the story asks of the Python side."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    await asyncio.to_thread(require_packages, Path(__file__).parent)
    node = await asyncio.create_subprocess_exec(
        "node", script, chromium, *arguments, stdin=PIPE, stdout=PIPE
    )
    try:
        async for request in node.stdout:
            node.stdin.write(json.dumps(await backstage(json.loads(request))).encode() + b"\n")
            node.stdin.close()
        assert await node.wait() == 0, "The captured stderr has the cause, and the page's text."
    finally:
        if node.returncode is None:
            node.stdin.close()  # A story that waits for `backstage` would outlive the signal.
            node.terminate()
            await node.wait()
