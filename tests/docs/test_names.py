"""Whatever a page names or links to exists."""

import dataclasses
import importlib.util
import re
from functools import cache

import click
import msgspec
import pytest
from prometheus_client import REGISTRY

import rt.http.app  # noqa: F401 (It finds the routes.)
from handlers.core.settings import Settings
from handlers.registry import EVENTS, JOBS, OPERATIONS, SCHEDULES
from rt import cli
from rt.http import dev
from rt.reference import documents
from tests.docs.pages import PAGES, README, examples
from tests.support.deployment import REPOSITORY

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: str(p.relative_to(REPOSITORY)))


def quoted(page, pattern):
    """What the pattern finds at the start of the page's code spans and shell lines."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    lines = [line for block in examples(page, "sh") for line in block.splitlines()]
    spans = [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose) + lines]
    return [found for span in spans if (found := re.match(pattern, span))]


@cache
def source(*folders):
    files = [file for folder in folders for file in (REPOSITORY / folder).rglob("*.py")]
    return "".join(file.read_text() for file in [*files, *REPOSITORY.glob("migrations/*.sql")])


@cache
def routes():
    declared = [name for name, _ in documents.build().routes()]
    local = [f"{route.method} {route.path}" for route in dev.routes if hasattr(route, "method")]
    return {_shape(name) for name in (*declared, *local, "POST /api/ops/{name}")}


def _shape(route):
    return re.sub(r"{\w+}", "{}", route)


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_leads_to_every_page():
    pages = [page.name for page in REPOSITORY.glob("docs/*.md")]
    assert [name for name in pages if f"(docs/{name})" not in README.read_text()] == []


@each_page
def test_operations_and_events_exist_with_their_fields(page):
    unknown = []
    for found in quoted(page, r"([a-z]+:[a-z][A-Za-z]+)(?: {(.*)})?$"):
        name, listed = found[1], re.sub(r"\[.*\]|{.*}", "", found[2] or "")
        kinds = [OPERATIONS[name].payload] if name in OPERATIONS else []
        kinds += [EVENTS[name].data] if name in EVENTS else []
        fields = {field.encode_name for kind in kinds for field in msgspec.structs.fields(kind)}
        # Actions in the audit log are named alike, and have no list but the code.
        if kinds:
            named = set(re.findall(r"\w+", re.sub(":[^,]*", "", listed))) - {"or", "room", "seq"}
            unknown += [f"{name} {field}" for field in named - fields]
        elif name not in JOBS | SCHEDULES and f'"{name}"' not in source("handlers", "rt"):
            unknown.append(name)
    assert unknown == []


@each_page
def test_routes_exist(page):
    named = quoted(page, r"(GET|POST|PUT|DELETE) (/[^ ?\[]*)")
    # A page may say that its paths are under /api.
    spellings = {
        found[0]: {_shape(f"{found[1]} {prefix}{found[2]}") for prefix in ("", "/api")}
        for found in named
    }
    assert [name for name, shapes in spellings.items() if not shapes & routes()] == []


@each_page
def test_settings_and_other_capitals_are_in_the_code(page):
    names = {found[1] for found in quoted(page, r"([A-Z][A-Z0-9]*_[A-Z0-9_]+)\b")}
    names -= {field.name.upper() for field in dataclasses.fields(Settings)}
    code = source("rt", "storage", "tests", "bench") + (REPOSITORY / "compose.yaml").read_text()
    assert [name for name in names if name not in code] == []


@each_page
def test_commands_and_their_options_exist(page):
    for found in quoted(page, r"(?:\.venv/bin/)?spotter ([^#]*)"):
        command = cli.main
        for word in found[1].split():
            if isinstance(command, click.Group) and re.fullmatch("[a-z][a-z-]*", word):
                command = command.get_command(None, word)
                assert command, found[0]
        options = {option for parameter in command.params for option in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", found[1])) <= options | {"--help"}, found[0]
    for found in quoted(page, r"make ([a-z]+)"):
        assert f"\n{found[1]}:" in (REPOSITORY / "Makefile").read_text()
    for found in quoted(page, r"\S*python -m (\S+)"):
        assert importlib.util.find_spec(found[1]), found[0]


@each_page
def test_files_exist(page):
    folders = "|".join(re.escape(each.name) for each in REPOSITORY.iterdir() if each.is_dir())
    paths = [found[0] for found in quoted(page, rf"(?!\.venv|\.spotter)({folders})/[\w./-]*$")]
    assert [path for path in paths if not (REPOSITORY / path).exists()] == []


def test_the_metrics_are_those_of_the_monitoring_page():
    page = (REPOSITORY / "docs/monitoring.md").read_text()
    table = page.partition("| Metric")[2].partition("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|([^|]*)\|", table, re.MULTILINE)))
    real = [metric.name for metric in REGISTRY.collect() if metric.name.startswith("spotter_")]
    assert {f"spotter_{name}".removesuffix("_total") for name in listed} == set(real)
