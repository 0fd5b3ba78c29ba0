import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from click.testing import CliRunner
from openapi_spec_validator import OpenAPIV31SpecValidator

from handlers.registry import EVENTS, OPERATIONS
from rt.http.route import ROUTES
from rt.reference import compatibility, documents
from rt.reference.__main__ import main
from rt.reference.asyncapi import declared
from rt.reference.documents import Documents
from rt.reference.particulars import PARTICULARS
from tests.support.deployment import REPOSITORY
from tests.support.npm import require_packages

HERE = Path(__file__).parent


@pytest.fixture
async def served(world):
    async def fetch(name):
        async with world.http.get(f"{world.deployment.urls[0]}/{name}.json") as answer:
            return await answer.json()

    return Documents(await fetch("openapi"), await fetch("asyncapi"))


def test_the_committed_documents_and_types_are_current():
    command = [sys.executable, "-m", "rt.reference", "--check", "--allow-breaking"]
    done = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_nothing_that_is_committed_is_removed_or_narrowed():
    texts = ((REPOSITORY / f"docs/api/{name}.json").read_text() for name in Documents._fields)
    assert compatibility.losses(Documents(*map(json.loads, texts)), documents.build()) == []


def test_the_command_writes_nothing_for_a_breaking_change_unless_told_to(tmp_path):
    shutil.copytree(REPOSITORY / "docs/api", tmp_path / "docs/api")
    (tmp_path / "clients/typescript/src").mkdir(parents=True)
    file = tmp_path / "docs/api/openapi.json"
    file.write_text(file.read_text().replace('"/api/csrf"', '"/api/gone"'))

    done = CliRunner().invoke(main, ["--root", str(tmp_path)])
    assert (done.exit_code, "GET /api/gone: removed" in done.stderr) == (1, True)
    assert "/api/gone" in file.read_text()
    assert CliRunner().invoke(main, ["--root", str(tmp_path), "--allow-breaking"]).exit_code == 0
    assert "/api/gone" not in file.read_text()


def test_the_openapi_document_is_valid_and_whole(served):
    OpenAPIV31SpecValidator(served.openapi).validate()
    routes = {f"{route.method} {route.path}" for route in ROUTES} - {"POST /api/ops/{name}"}
    assert PARTICULARS.keys() <= routes <= dict(served.routes()).keys()
    vague = [name for name, route in served.routes() if "*/*" in json.dumps(route["responses"])]
    assert not vague, "Say in rt/reference/particulars.py what these answer with."
    for name, operation in OPERATIONS.items():
        assert (f"/api/ops/{name}" in served.openapi["paths"]) == (operation.kind != "socket")


def test_the_asyncapi_document_is_valid_and_whole(served):
    require_packages(HERE)
    text = json.dumps(served.asyncapi)
    done = subprocess.run(
        ["node", "validate.js"], cwd=HERE, input=text, capture_output=True, text=True, check=True
    )
    connect = 1
    operations = connect + len(OPERATIONS) + len(EVENTS)
    assert json.loads(done.stdout) == {"errors": [], "operations": operations}


async def test_what_sql_builds_by_hand_has_the_declared_shape(world, served):
    a, b, conversation_id = await world.pair()
    workout = await a.call("workout:start", visibility="partners")
    joined = await b.call("room:join", room=workout["room"])
    ids = {"workoutId": workout["id"], "exerciseId": await a.exercise_id()}
    results = {
        "chat:send": await a.say(conversation_id),
        "workout:log": await a.call("workout:log", **ids, reps=5, weightKg=60),
        "workout:finish": await a.call("workout:finish", workoutId=workout["id"]),
    }
    await b.hear("workout:finished")

    def check(value, schema):
        jsonschema.validate(value, schema | {"components": served.asyncapi["components"]})

    calls = {each["title"]: s for each, s in declared(served.asyncapi, "call")}
    events = {each["title"]: s for each, s in declared(served.asyncapi, "event")}
    check(joined["state"], served.asyncapi["x-rooms"]["workout"])
    for name, result in results.items():
        check(result, calls[name]["result"])
    for name, data in a.socket.events + b.socket.events:
        check(data, events[name]["event"])


async def test_the_page_shows_everything_and_fetches_nothing(world):
    async with world.http.get(f"{world.deployment.urls[0]}/docs") as answer:
        page = await answer.text()
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert {f"call-{n}" for n in OPERATIONS} | {f"event-{n}" for n in EVENTS} <= set(ids)
    links = set(re.findall(r'(?:href|src)="([^"]+)"', page))
    assert links - {f"#{each}" for each in ids} == {"openapi.json", "asyncapi.json"}
    assert "<script" not in page
    assert "up to 4000 characters" in page
