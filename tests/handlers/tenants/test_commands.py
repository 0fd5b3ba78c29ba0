import asyncio
import re
import shlex
import subprocess
import sys
from functools import partial

import aiohttp

from tests.support.deployment import REPOSITORY, bare_environment
from tests.support.dev import free_ports, spotter_dev
from tests.support.studios import spotter_admin
from tests.support.world import PASSWORD, new_word


async def test_commands_need_only_the_database_and_still_reach_sockets(world, tmp_path):
    admin = partial(spotter_admin, tmp_path, DATABASE_URL=world.deployment.database_url)
    tenant, root = new_word(), world.phone()
    account = (root.username, "--email", root.email, "--password", PASSWORD)
    for done in await asyncio.gather(
        admin("create-tenant", tenant, "--name", "Iron"), admin("create-admin", *account)
    ):
        assert (done.returncode, done.stderr) == (0, "")
    athlete = await world.user(tenant=tenant)
    assert "switched off" in (await admin("update-tenant", tenant, "--inactive")).stdout
    assert (await athlete.hear("login:ended"))["reason"] == "tenant_closed"

    await root.sign_in(root.username, PASSWORD)
    [row] = await world.sql("SELECT id FROM tenants WHERE subdomain = $1", tenant)
    log = (await root.over_http("audit:list", tenantId=str(row["id"])))["entries"]
    assert [(e["action"], e["actorId"]) for e in log] == [
        ("tenant:switch", None),
        ("tenant:create", None),
    ]
    taken, nowhere = await asyncio.gather(
        admin("create-tenant", tenant, "--name", "Again"), spotter_admin(tmp_path, "tenants")
    )
    assert taken.returncode == 1 and "already taken" in taken.stderr
    assert nowhere.returncode == 1 and "--data" in nowhere.stderr


async def test_the_walk_through_in_the_docs(tmp_path):
    port = free_ports(1)
    manual = (REPOSITORY / "docs/studios.md").read_text().replace("8000", str(port))
    commands = re.search(r"```sh\n(.*?)```", manual, re.DOTALL)[1]
    script = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    printed = re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1]
    mailbox = re.search(r"<(http\S+/dev/mail\S+)>", manual)[1]
    username, password = re.search(r"username `(.+?)` and the password `(.+?)`", manual).groups()

    with spotter_dev(tmp_path, port):
        for line in commands.splitlines():
            done = await spotter_admin(tmp_path, *shlex.split(line)[2:])
            assert done.returncode == 0, done.stderr
        async with aiohttp.ClientSession(raise_for_status=True) as http:
            [mail] = await (await http.get(mailbox)).json()
            link = re.search(r"http\S+token=\S+", mail["text"])[0]
            await http.post(link, data={"username": username, "password": password})
        ran = await asyncio.to_thread(
            subprocess.run,
            [sys.executable, "-c", script],
            env=bare_environment(),
            capture_output=True,
            text=True,
            timeout=60,
        )
        assert ran.stdout == printed, ran.stderr
        elsewhere = await spotter_admin("/", "members", "iron", "--data", tmp_path / ".spotter")
        assert f"{username}\t" in elsewhere.stdout
