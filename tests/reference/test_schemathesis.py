"""Generated requests, valid and not, against every route and operation of the OpenAPI document."""

import asyncio
import os
import sys

import pytest

from handlers.accounts import tokens
from tests.support.world import PASSWORD, new_word

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)
EXAMPLES = os.environ.get("SCHEMATHESIS_EXAMPLES", "3")
# Schemathesis reuses the ids that it is given, that of its own login too.
ENDS_THE_LOGIN = "deleteself|/logins/"
# `unavailable` is a declared answer, as while place names load. Only `internal` is a fault.
CONFIGURATION = """
[checks.not_a_server_error]
expected-statuses = ["2xx", "3xx", "4xx", "503"]
"""


@pytest.mark.timeout(600)
async def test_no_request_gets_internal_or_an_undeclared_answer(world, tmp_path, monkeypatch):
    monkeypatch.setattr(tokens, "ACCESS_LIFETIME", 3600)
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
    studio = new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Studio')", studio)
    user = await world.user(connect=False, tenant=studio)
    # An administrator gets past more of the role checks.
    await world.sql("UPDATE users SET role = 'tenant_admin' WHERE id = $1", user.id)
    url = world.deployment.urls[-1]
    async with world.deployment.local_node(DPOP_ENABLED="false"):
        credentials = {"identifier": user.username, "password": PASSWORD}
        async with world.http.post(f"{url}/api/auth/login", json=credentials) as answer:
            token = (await answer.json())["accessToken"]
        async with world.http.get(f"{url}/openapi.json") as answer:
            (tmp_path / "openapi.json").write_bytes(await answer.read())
        process = await asyncio.create_subprocess_exec(
            *(
                sys.executable,
                "-m",
                "schemathesis.cli",
                "run",
                "openapi.json",
                "--request-timeout",
                "60",
            ),
            *("--url", url, "--header", f"Authorization: Bearer {token}", "--max-redirects", "0"),
            *("--phases", "fuzzing", "--max-examples", EXAMPLES, "--seed", "1", "--no-shrink"),
            *("--checks", ",".join(CHECKS), "--suppress-health-check", "all", "--no-color"),
            *("--exclude-path-regex", ENDS_THE_LOGIN, "--generation-database", "none"),
            cwd=tmp_path,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
        )
        try:
            report, _ = await process.communicate()
        finally:
            if process.returncode is None:
                process.kill()
        assert process.returncode == 0, report.decode()
        print(report.decode())
        headers = {"Authorization": f"Bearer {token}"}
        async with world.http.get(f"{url}/api/users/me", headers=headers) as answer:
            assert answer.status == 200, "The login must have lasted for the whole run."
