"""The alerts and the dashboard in deploy/, against a running node and Prometheus's own tool."""

import json
import math
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import get_args

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from storage.errors import Code
from tests.support.deployment import REPOSITORY, execute
from tests.support.metrics import metric
from tests.support.world import eventually, new_id, refused

DEPLOY = REPOSITORY / "deploy"
RULES = DEPLOY / "prometheus-alerts.yml"
ALERTS = [rule for group in yaml.safe_load(RULES.read_text())["groups"] for rule in group["rules"]]
DASHBOARD = json.loads((DEPLOY / "grafana-dashboard.json").read_text())
TARGETS = [target for panel in DASHBOARD["panels"] for target in panel.get("targets", ())]

_GROUPING = r"\b(?:by|on) \((.*?)\)"


def selectors(query):
    """Each metric that a query reads, with its matchers. Any word that is no function is one."""
    bare = re.sub(rf"{_GROUPING}|\[.*?]|\band\b", "", query)
    for name, matchers in re.findall(r"\b([a-z_]\w*)\b(?!\s*\()(?:{(.*?)})?", bare):
        yield name, re.findall(r'(\w+)[=!~]+"(.*?)"', matchers)


def promtool(*arguments):
    if not shutil.which("promtool"):
        pytest.skip("needs promtool, from Debian's prometheus")
    done = subprocess.run(["promtool", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


async def served(world):
    """The values of each label of each metric, with what Prometheus adds."""
    text = await (await world.http.get(f"{world.deployment.urls[0]}/metrics")).text()
    found = defaultdict(lambda: defaultdict(set), up=defaultdict(set))
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            labels = found[sample.name]
            for label, value in sample.labels.items():
                labels[label].add(value)
    [job] = yaml.safe_load((DEPLOY / "prometheus.yml").read_text())["scrape_configs"]
    added = {"job": {job["job_name"]}, "instance": {"$node"}}
    # A code has a series only once a call was refused with it.
    found["spotter_operation_errors_total"].get("code", set()).update(get_args(Code))
    return {name: {**labels, **added} for name, labels in found.items()}


async def test_every_name_and_label_is_served(world):
    user = await world.user()
    with refused("not_found"):
        await user.say(new_id())
    with refused("unauthenticated"):
        await world.phone().sign_in(user.username, "a wrong guess")
    real = await served(world)

    uses = [(alert["expr"], str(alert["annotations"])) for alert in ALERTS]
    uses += [(target["expr"], target.get("legendFormat", "")) for target in TARGETS]
    for variable in DASHBOARD["templating"]["list"]:
        if found := re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]):
            uses.append((found[1], f"{{{{{found[2]}}}}}"))
    for query, caption in uses:
        shown = re.findall(r"{{(?: \$labels\.)?(\w+)", caption)
        grouped = re.findall(r"\w+", " ".join(re.findall(_GROUPING, query)))
        read = list(selectors(query))
        for name, matchers in read:
            assert name in real, query
            for label, values in matchers:
                assert set(values.split("|")) <= real[name].get(label, set()), query
        assert {*shown, *grouped} <= real[read[0][0]].keys(), query


def test_the_configuration_and_the_dashboards_queries_are_valid(tmp_path):
    queries = [target["expr"].replace("$__rate_interval", "1m") for target in TARGETS]
    rules = [{"record": f"panel{n}", "expr": query} for n, query in enumerate(queries)]
    panels = tmp_path / "panels.yml"
    panels.write_text(yaml.dump({"groups": [{"name": "panels", "rules": rules}]}))
    promtool("check", "rules", RULES, panels)
    promtool("check", "config", "--syntax-only", DEPLOY / "prometheus.yml")


def test_each_alert_fires_for_its_own_trouble_alone(tmp_path):
    # All as text, or 0x30 would be a number.
    cases = yaml.load(Path(__file__).with_name("alert_cases.yml").read_text(), yaml.BaseLoader)
    assert cases.keys() == {"healthy", *(alert["alert"] for alert in ALERTS)}
    tests = []
    for name, trouble in cases.items():
        series = cases["healthy"] | trouble
        firing = [] if name == "healthy" else [{"labels": f'{{alertname="{name}"}}', "value": 1}]
        query = 'count by (alertname) (ALERTS{alertstate="firing"})'
        tests.append(
            {
                "name": name,
                "interval": "1m",
                "input_series": [{"series": key, "values": series[key]} for key in series],
                "promql_expr_test": [{"expr": query, "eval_time": "30m", "exp_samples": firing}],
            }
        )
    file = tmp_path / "cases.yml"
    file.write_text(yaml.dump({"rule_files": [str(RULES)], "tests": tests}))
    promtool("test", "rules", file)


async def test_a_node_without_the_extras_tells_of_workers_and_of_postgres(
    deploy, without_extras, without_mail
):
    world = deploy(nodes=1, workers=0, **without_mail, **without_extras)
    deployment = world.deployment
    assert await metric(world, "job_wait_seconds") == 0
    a, _, conversation = await world.pair(nodes=(0, 0))
    await a.say(conversation)
    assert await metric(world, "worker_silence_seconds") == math.inf
    assert await metric(world, "job_wait_seconds") > 0
    assert await metric(world, "database_up") == 1

    async def comes_to(name, condition):
        return condition(await metric(world, name))

    deployment.workers.append(deployment.child("worker", "worker"))
    deployment.workers[0].start()
    await eventually(lambda: comes_to("worker_silence_seconds", lambda s: s < 60), within=60)
    await eventually(lambda: comes_to("job_wait_seconds", lambda s: s == 0))
    assert deployment.new_errors() == []

    await execute(
        deployment.stack.database_url,
        f"ALTER DATABASE {deployment.database} SET default_transaction_read_only = on",
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
        f"WHERE datname = '{deployment.database}'",
    )
    assert [await metric(world, "database_up") for _ in range(3)] == [0, 0, 0]
