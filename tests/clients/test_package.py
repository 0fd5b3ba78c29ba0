import re
import subprocess

from tests.clients.apps import PACKAGE
from tests.support.deployment import REPOSITORY
from tests.support.dev import free_ports, spotter_dev

PAGES = {"readme": PACKAGE / "README.md", "manual": REPOSITORY / "docs/building-an-app.md"}
MANUAL_PRINTS = [
    "Hello, demo_blake",
    "demo_blake@example.com",
    "invalid reps",
    "2 waiting",
    "Saved 140 kg",
    "Pull: 1 set",
    "One more!",
    "Signed out: logout",
]


def examples(page):
    return re.findall(r"^```ts\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def test_the_types_are_strict_and_catch_misuse(npm):
    npm("run", "check")


def test_the_linter_finds_nothing(npm):
    npm("run", "lint")


def test_the_packed_client_installs_elsewhere_and_runs_the_examples(npm, tarball, tmp_path):
    assert len(examples(PAGES["readme"])[0].splitlines()) <= 20
    (tmp_path / "package.json").write_text('{"type": "module"}')
    npm("install", "--prefer-offline", "--no-audit", "--no-fund", str(tarball), cwd=tmp_path)
    port = free_ports(1)
    for name, page in PAGES.items():
        program = "\n".join(examples(page)).replace("localhost:8000", f"localhost:{port}")
        (tmp_path / f"{name}.ts").write_text(program)

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, ""), done.stdout
        return done.stdout.splitlines()

    strictly = ("--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022")
    run(PACKAGE / "node_modules/.bin/tsc", *strictly, "readme.ts", "manual.ts")
    with spotter_dev(tmp_path, port):
        assert run("node", "readme.js") == ["3 sets, 1350 kg"]
        # The snapshot and the account are asked for at the same time.
        assert sorted(run("node", "manual.js")) == sorted(MANUAL_PRINTS)
