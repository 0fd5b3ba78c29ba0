"""docs/settings.md against the code."""

import dataclasses
import re
from pathlib import Path

from handlers.core.settings import Settings
from rt.admin.group import load_commands
from rt.settings import read_one

PAGE = (Path(__file__).parents[2] / "docs/settings.md").read_text()
# dev_folder is an argument of `spotter dev`, and is never read from the environment.
FIELDS = {f.name.upper(): f for f in dataclasses.fields(Settings) if f.name != "dev_folder"}
ROWS = [
    (name, default.strip())
    for names, default in re.findall(r"^\| (`[A-Z][^|]*)\|([^|]*)\|", PAGE, re.MULTILINE)
    for name in re.findall(r"`(\w+)`", names)
]


def test_the_page_lists_each_setting_once_and_nothing_else():
    assert sorted(name for name, _ in ROWS) == sorted(FIELDS)


def test_the_page_lists_each_admin_command():
    assert [name for name in load_commands().commands if not re.search(f"`{name}[ `]", PAGE)] == []


def test_the_defaults_on_the_page_are_the_real_ones():
    for name, stated in ROWS:
        default = FIELDS[name].default
        if default is dataclasses.MISSING:
            assert stated == "required", name
        elif default not in ("", (), None):
            assert read_one(name.lower(), {name: stated.strip("`")}) == default, name
