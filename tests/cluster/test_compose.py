"""What can be known of compose.yaml without Docker."""

import re

import yaml

from rt import cli
from tests.support.deployment import REPOSITORY

SERVICES = yaml.safe_load((REPOSITORY / "compose.yaml").read_text())["services"]


def test_one_service_builds_our_image_and_none_pulls_it():
    ours = {name: s for name, s in SERVICES.items() if s.get("image") == "spotter-server"}
    assert [name for name, service in ours.items() if "build" in service] == ["migrate"]
    assert {service["pull_policy"] for service in ours.values()} == {"never"}
    assert all("migrate" in ours[name]["depends_on"] for name in ours.keys() - {"migrate"})


def test_the_backup_service_runs_a_command_that_exists_on_a_volume_that_it_may_write(tmp_path):
    line = re.sub(r"\${\w+:-(\w+)}", r"\1", SERVICES["backup"]["command"])
    group, name, folder, *options = line.split()
    command = cli.main.get_command(None, group).get_command(None, name)
    given = command.make_context(name, [str(tmp_path), *options]).params
    assert (given["hours"], given["days"]) == (24, 30)
    assert f"backups:{folder}" in SERVICES["backup"]["volumes"]
    assert re.search(f"install -d -o spotter .*{folder}", (REPOSITORY / "Dockerfile").read_text())
