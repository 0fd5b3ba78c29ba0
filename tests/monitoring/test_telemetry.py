import asyncio
import json
import re
import subprocess

import pytest

from rt import settings
from rt.embedded.processes import free_port
from storage.errors import StartupError
from storage.tracer import without_values
from tests.handlers.training.helpers import log
from tests.support.chat import new_tenant
from tests.support.deployment import bare_environment, spotter_command
from tests.support.world import PASSWORD, eventually, new_id, refused

MARK = "zebrafish"


def runs(text):
    return lambda span: text in span.attributes["db.query.text"]


async def stop(deployment):
    for child in deployment.nodes + deployment.workers:
        await asyncio.to_thread(child.stop)
        assert child.process.returncode == 0


async def assert_nothing_private(world, collectors, *users):
    """Stops the processes first, so that all which they had to send is in."""
    await stop(world.deployment)
    private = [MARK, MARK.encode().hex(), PASSWORD, "48.1371", "11.5753", "example.com"]
    for user in users:
        private += [user.id, user.username, user.access_token, user.refresh_token]
    private += [world.deployment.env["SECRET_KEY"], world.deployment.database_url]
    assert [text for text in private if text.encode() in collectors.received] == []


async def test_calls_and_requests_are_followed_through_their_sql_to_their_jobs(deploy, collectors):
    world = deploy(nodes=1, **collectors.env)
    tenant, admin = await new_tenant(world)
    a, b, conversation = await world.pair(nodes=(0, 0), tenant=tenant)

    # A request, and a job that Python enqueues.
    request = await collectors.span("POST /api/users/create")
    assert (request.service, request.parent, request.failed) == ("spotter-node", "", False)
    assert request.attributes["http.response.status_code"] in (200, 201)
    await collectors.span("SELECT", runs("enqueue_job($1"), under=request)
    job = await collectors.span("job mail:send", under=request)
    assert (job.service, job.attributes["spotter.job.attempt"]) == ("spotter-worker", 1)
    await collectors.span("SELECT", under=job)
    await eventually(lambda: f'"span_id": "{job.id}"' in world.deployment.logs())

    # An ordinary call, whose first statement has the caller and the clientId spelled in.
    await a.call("location:set", lat=48.137154, lon=11.575382)
    await admin.call("words:set", words=[MARK], clientId=MARK)
    call = await collectors.span("words:set")
    assert call.parent == ""
    await collectors.span("BEGIN", runs("open_write(convert_from(decode(?, ?), ?))"), under=call)
    await collectors.span("COMMIT", under=call)

    # A hot call, and a job that its SQL enqueues.
    workout = await a.call("workout:start", visibility="partners")
    await log(a, workout, setId=new_id(), notes=MARK)
    job = await collectors.span("job workout:announcePrivate")
    call = await collectors.span("workout:log")
    commit = await collectors.span("shared commit", lambda s: s.id == job.parent, under=call)
    assert (job.trace, commit.links) == (call.trace, [call.id])
    await collectors.span("SELECT", runs("run_hot_calls"), under=commit)

    # Calls that wait for a room come to share a commit.
    holder = await world.connect_sql()
    await holder.execute(f"BEGIN; SELECT FROM rooms WHERE name = '{b.room}' FOR UPDATE")
    sent = asyncio.gather(*(a.say(conversation, f"{MARK}es") for _ in range(3)))
    commit = await collectors.span("shared commit", lambda s: s.attributes["spotter.calls"] == 3)
    await holder.close()
    await sent
    first, *others = [
        await collectors.span("chat:send", lambda s, id=id: s.id == id) for id in commit.links
    ]
    assert commit.parent == first.id
    assert [commit.id in call.links for call in others] == [True, True]
    assert len({call.trace for call in (first, *others)}) == 3

    # Over HTTP a call is part of its request, whatever trace the client names.
    headers = {
        "traceparent": f"00-{'a' * 32}-{'b' * 16}-01",
        "tracestate": f"a={MARK}",
        **dict.fromkeys(("baggage", "X-Request-Id", "User-Agent", "Cookie"), f"a={MARK}"),
    }
    payload = {"conversationId": new_id(), "body": MARK, "clientId": new_id()}
    with refused("not_found"):
        await a.request("POST", f"/api/ops/chat:send?q={MARK}", headers=headers, json=payload)
    request = await collectors.span("POST /api/ops/{name}")
    call = await collectors.span("chat:send", under=request)
    assert (request.parent, request.trace == "a" * 32) == ("", False)
    assert (call.attributes["spotter.refusal"], call.failed) == ("not_found", False)

    for path in (f"/{MARK}", f"/api/pictures/{MARK}", f"/api/auth/verify?token={MARK}", "/ready"):
        await a.send("GET", path)
    with refused("not_found"):
        await a.call(MARK)
    await assert_nothing_private(world, collectors, a, b, admin)
    names = {span.name for span in collectors.spans}
    assert "GET /api/pictures/{name}" in names
    assert [name for name in names if re.search("/ready|socket.io", name)] == []
    assert collectors.reports == world.deployment.new_errors() == []


async def test_faults_are_reported_without_what_they_quote(deploy, collectors):
    world = deploy(nodes=1, SENTRY_ENVIRONMENT="staging", **collectors.env)
    a, b, conversation = await world.pair(nodes=(0, 0))
    workout = await a.call("workout:start", visibility="partners")
    db = await world.connect_sql()
    await db.execute(f"""
        CREATE FUNCTION quote_row() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE division_by_zero USING MESSAGE = '{MARK}' || NEW::text, DETAIL = NEW::text;
        END $$;
        CREATE TRIGGER fault BEFORE INSERT ON messages FOR EACH ROW EXECUTE FUNCTION quote_row();
        CREATE TRIGGER fault BEFORE UPDATE ON profiles FOR EACH ROW EXECUTE FUNCTION quote_row();
        CREATE TRIGGER fault BEFORE INSERT ON room_events FOR EACH ROW
        WHEN (NEW.name = 'workout:liveEnded') EXECUTE FUNCTION quote_row();
    """)

    with refused("internal"):
        await a.say(conversation, MARK)
    with refused("internal"):
        await a.over_http("profile:update", name=MARK)
    about = json.dumps({"workoutId": workout["id"], "userId": a.id})
    await db.execute("UPDATE workouts SET visibility = 'private'")
    for payload in (about, MARK):
        enqueue = "SELECT enqueue_job('workout:announcePrivate', $1, '0', NULL, '{}')"
        await db.execute(enqueue, payload.encode())
    await db.close()

    for role, tags, name in [
        ("node", {"doing": "chat:send"}, "chat:send"),
        ("node", {"doing": "profile:update"}, "profile:update"),
        ("worker", {"job": "workout:announcePrivate"}, "job workout:announcePrivate"),
    ]:
        report = await collectors.report(**tags)
        error = report["exception"]["values"][-1]
        assert (error["type"], error["value"]) == ("DivisionByZeroError", "SQLSTATE 22012")
        assert any(frame.get("in_app") for frame in error["stacktrace"]["frames"])
        assert not any("vars" in frame for frame in error["stacktrace"]["frames"])
        assert (report["tags"]["role"], report["environment"]) == (role, "staging")
        assert not report.keys() & {"request", "user", "breadcrumbs", "extra", "modules"}
        trace = report["contexts"]["trace"]["trace_id"]
        assert (await collectors.span(name, lambda s, trace=trace: s.trace == trace)).failed
    await eventually(lambda: any("job failed" in r["message"] for r in collectors.reports))
    statement = await collectors.span("SELECT", lambda s: s.failed)
    assert statement.attributes["error.type"] == "22012"
    request = await collectors.span("POST /api/ops/{name}")
    assert (request.failed, request.attributes["http.response.status_code"]) == (True, 500)

    # A stranger's malformed request is no fault of ours.
    reader, writer = await asyncio.open_connection("127.0.0.1", world.deployment.ports[0])
    writer.write(f"GET /{MARK} HTTP/1.1\r\nbad header\r\n\r\n".encode())
    assert b" 400 " in await reader.readline()
    writer.close()

    await assert_nothing_private(world, collectors, a, b)
    assert sum(report["tags"]["role"] == "node" for report in collectors.reports) == 2
    assert [r["message"] for r in collectors.reports if r["message"].startswith("error in")] == []


async def test_a_job_follows_the_sampling_of_its_cause(deploy, collectors):
    world = deploy(nodes=0, **collectors.env)
    deployment = world.deployment
    await eventually(lambda: "working" in deployment.logs(), within=60)
    # The worker has read its settings, and samples all. The node samples nothing.
    (deployment.folder / ".env").write_text("OTEL_TRACES_SAMPLER=parentbased_always_off")
    deployment.nodes.append(deployment.child("serve", "node", deployment.ports[0]))
    deployment.nodes[0].start()
    await asyncio.to_thread(deployment.nodes[0].wait_until_ready)

    a, _, conversation = await world.pair(nodes=(0, 0))
    await a.say(conversation)
    await eventually(lambda: '"job": "mail:send"' in deployment.logs())
    await collectors.span("job schedule:chat:pushUnread")
    await stop(deployment)
    assert {span.service for span in collectors.spans} == {"spotter-worker"}
    assert "job mail:send" not in {span.name for span in collectors.spans}


async def test_services_that_are_down_hold_up_neither_calls_nor_stopping(
    deploy, collectors, without_mail
):
    collectors.port = free_port()
    env = {**without_mail, "OTEL_EXPORTER_OTLP_TIMEOUT": 600, **collectors.env}
    world = deploy(nodes=1, workers=0, **env)
    user = await world.user()
    assert (await user.call("chat:list"))["conversations"] == []
    await stop(world.deployment)


@pytest.fixture
def env(collectors):
    nowhere = f"127.0.0.1:{free_port()}"
    return {
        **bare_environment(),
        "DATABASE_URL": f"postgresql://{nowhere}/none",
        "REDIS_URL": f"redis://{nowhere}",
        "SECRET_KEY": "x" * 32,
        "PUBLIC_BASE_URL": f"http://{nowhere}",
        "REQUIRE_VERIFIED_EMAIL": "false",
        **{name: str(value) for name, value in collectors.env.items()},
    }


def fail_to_start(env, folder):
    command = spotter_command("worker")
    done = subprocess.run(command, env=env, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


async def test_a_setting_without_its_package_says_what_to_install(env, without_extras, tmp_path):
    said = fail_to_start(env | without_extras, tmp_path)
    assert re.search(r"OTEL_EXPORTER_OTLP_ENDPOINT needs .* pip install '\.\[otel]'", said)
    assert re.search(r"SENTRY_DSN needs .* pip install '\.\[sentry]'", said)


async def test_a_bad_setting_is_named_and_not_repeated(env, tmp_path):
    said = fail_to_start(env | {"OTEL_EXPORTER_OTLP_HEADERS": f"Key: {MARK}"}, tmp_path)
    assert "OTEL_EXPORTER_OTLP_HEADERS is not valid" in said and MARK not in said
    for name, value in [
        ("SENTRY_DSN", f"http://127.0.0.1/{MARK}"),
        ("OTEL_EXPORTER_OTLP_ENDPOINT", "127.0.0.1:4318"),
        ("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"),
    ]:
        with pytest.raises(StartupError, match=f"^{name} is not valid"):
            settings.load(env | {name: value})


@pytest.mark.parametrize(
    ("sql", "shown"),
    [
        ("SELECT a1 FROM t\n  WHERE b = $12 LIMIT 10", "SELECT a1 FROM t WHERE b = $12 LIMIT ?"),
        ("SET x = 'it''s'; SELECT -48.137, 1e5, 0xFF", "SET x = ?; SELECT -?, ?, ?"),
        (r"SELECT E'a\'b', 'c\', 'd'", "SELECT ?, ?, ?"),
        ("SELECT $$a'b$$, $q$c$$d$q$, 'e'", "SELECT ?, ?, ?"),
        ("SELECT -- it's\n'a' /* b's */, '--c'", "SELECT ? ? ?, ?"),
        ("SELECT 'never closed", "SELECT ?"),
    ],
)
def test_no_literal_is_left_in_a_statement(sql, shown):
    assert without_values(sql) == shown
