"""The `spotter` command. Each command imports what it needs, so that the others start fast."""

from pathlib import Path
from typing import Any

import click
import structlog
import uvloop

from handlers.core.settings import Settings
from rt import logs, settings
from rt.telemetry.process import observed
from storage.errors import Refusal, StartupError

_dev_folder = click.option("--dev-folder", type=Path, hidden=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return ["admin", *super().list_commands(ctx)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name == "admin":
            from rt.admin.group import load_commands

            return load_commands()
        return super().get_command(ctx, cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (StartupError, Refusal) as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands)
@click.version_option(package_name="spotter-server")
def main() -> None:
    """Spotter: the realtime backend of a fitness app."""


@main.command()
@click.option("--port", default=8000, type=click.IntRange(1, 65500), show_default=True)
@click.option("--nodes", default=1, type=click.IntRange(1, 16), help="On consecutive ports.")
@click.option("--data", default=".spotter", type=Path, show_default=True, help="Keeps the data.")
def dev(port: int, nodes: int, data: Path) -> None:
    """Run everything on this machine: Postgres, Valkey, a worker and the nodes."""
    from rt.embedded.dev import run

    run(range(port, port + nodes), data.absolute())


@main.command()
@click.option("--finish", is_flag=True, help="The second step, once the previous release is gone.")
def migrate(finish: bool) -> None:
    """Bring the database at DATABASE_URL up to date."""
    from storage.migrate import is_finished, migrate

    url = settings.read_one("database_url", settings.environment())
    applied = uvloop.run(migrate(url, finish=finish))
    click.echo("\n".join(f"Applied {name}" for name in applied) or "The database is up to date.")
    if not uvloop.run(is_finished(url)):
        click.echo("Once the previous release has stopped, run `spotter migrate --finish`.")


@main.command()
@_dev_folder
def serve(dev_folder: Path | None) -> None:
    """Run one node."""
    from rt.node import serve

    given = _prepare(dev_folder)
    with observed("node", given):
        uvloop.run(serve(given))


@main.command()
@_dev_folder
def worker(dev_folder: Path | None) -> None:
    """Run background jobs."""
    from rt.worker import work

    given = _prepare(dev_folder)
    with observed("worker", given):
        uvloop.run(work(given))


@main.command()
def doctor() -> None:
    """Check the settings, and all that they name. It exits with 1 if anything fails."""
    from rt.doctor.examination import examine

    # The findings say what the log would.
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())
    findings = uvloop.run(examine(settings.environment()))
    for level, text in findings:
        click.echo(f"{level:<8}{text}")
    raise SystemExit(any(level == "FAILED" for level, _ in findings))


@main.command()
@click.argument("urls", nargs=-1)
def demo(urls: tuple[str, ...]) -> None:
    """Play the whole story against a running server, or across two of its nodes."""
    from rt.demo.story import play

    uvloop.run(play(urls or ("http://127.0.0.1:8000",)))


def _prepare(dev_folder: Path | None) -> Settings:
    logs.configure(verbose_errors=dev_folder is not None)
    return settings.load(settings.environment(), dev_folder)
