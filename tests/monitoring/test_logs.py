import json
import subprocess
import sys

from tests.support.deployment import bare_environment

FORGETFUL = """
import asyncio, functools, sys, uvloop
from rt import logs

async def fail(text):
    raise ValueError(text)

async def main():
    asyncio.create_task(fail(sys.argv[1]))
    asyncio.get_running_loop().call_soon(functools.partial(int, sys.argv[1]))
    await asyncio.sleep(0)

logs.configure()
uvloop.run(main())
"""


def test_the_event_loops_own_lines_quote_no_value():
    command = [sys.executable, "-c", FORGETFUL, "zebrafish"]
    said = subprocess.run(command, env=bare_environment(), capture_output=True, text=True).stderr
    assert [json.loads(line)["error"] for line in said.splitlines()] == ["ValueError"] * 2
    assert "zebrafish" not in said
