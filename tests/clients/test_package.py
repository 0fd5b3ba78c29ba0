import subprocess

from rt.embedded.demo_data import add_demo_data, add_fresh_pair
from tests.clients.apps import PACKAGE
from tests.docs.pages import examples
from tests.support.deployment import REPOSITORY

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


def test_the_types_are_strict_and_catch_misuse(npm):
    npm("run", "check")


def test_the_linter_finds_nothing(npm):
    npm("run", "lint")


async def test_the_packed_client_installs_elsewhere_and_runs_the_examples(
    npm, tarball, tmp_path, cluster, services
):
    assert len(examples(PAGES["readme"], "ts")[0].splitlines()) <= 20
    (tmp_path / "package.json").write_text('{"type": "module"}')
    npm("install", "--prefer-offline", "--no-audit", "--no-fund", str(tarball), cwd=tmp_path)
    await add_demo_data(cluster.database_url)
    # A pair of its own, since other tests count the named accounts' workouts.
    alex, blake = await add_fresh_pair(services.database)
    for name, page in PAGES.items():
        program = "\n".join(examples(page, "ts")).replace("http://localhost:8000", cluster.urls[0])
        program = program.replace("demo_alex", alex.username).replace("demo_blake", blake.username)
        (tmp_path / f"{name}.ts").write_text(program)

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, ""), done.stdout
        return done.stdout.replace(blake.username, "demo_blake").splitlines()

    strictly = ("--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022")
    run(PACKAGE / "node_modules/.bin/tsc", *strictly, "readme.ts", "manual.ts")
    assert run("node", "readme.js") == ["3 sets, 1350 kg"]
    # The snapshot and the account are asked for at the same time.
    assert sorted(run("node", "manual.js")) == sorted(MANUAL_PRINTS)
