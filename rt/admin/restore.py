"""`spotter admin backup`, `keep-backups`, `restore` and `after-restore`."""

import signal
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import click
import uvloop
from asyncpg import InterfaceError, PostgresError

from handlers.core.services import Services
from rt import settings
from rt.admin.group import admin, find_deployment, with_services
from storage import audit
from storage.backups import aftermath, dumping, loading, rotation
from storage.errors import StartupError
from storage.personal_data.cached import forget_cached

TIMEOUT = 3600
RETRY_AFTER = timedelta(minutes=5)
# A suspended machine's sleep does not count the time away, so the clock is read again this often.
LONGEST_SLEEP = timedelta(minutes=1)

_existing_file = click.Path(exists=True, dir_okay=False, path_type=Path)
_pg_dump = click.option("--pg-dump", type=_existing_file, help="Instead of the one that is found.")


@admin.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@_pg_dump
def backup(file: Path, pg_dump: Path | None) -> None:
    """Write the database's data to FILE, compressed, while it is in use."""
    _back_up(_database_url(), file, pg_dump)


@admin.command("keep-backups")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hours", default=24.0, type=click.FloatRange(0, 8760, min_open=True), help="Apart.")
@click.option("--days", default=30, type=click.IntRange(1, 36500), help="How long each is kept.")
@_pg_dump
def keep_backups(folder: Path, hours: float, days: int, pg_dump: Path | None) -> None:
    """Back up into FOLDER every 24 hours until stopped, and delete backups after 30 days."""
    url, period = _database_url(), timedelta(hours=hours)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        while True:
            if wait := rotation.due_in(folder, period):
                time.sleep(min(wait, LONGEST_SLEEP).total_seconds())
                continue
            try:
                _back_up(url, rotation.next_file(folder), pg_dump)
                # Only now, so that a run of failures never eats the last good backups.
                for file in rotation.prune(folder, timedelta(days=days)):
                    click.echo(f"Deleted {file}.")
            except (StartupError, OSError, PostgresError, InterfaceError) as error:
                click.echo(f"The backup failed, and will be tried again: {error}", err=True)
                time.sleep(min(period, RETRY_AFTER).total_seconds())


@admin.command()
@click.argument("file", type=_existing_file)
def restore(file: Path) -> None:
    """Migrate an empty database, and load a backup into it."""
    loaded = uvloop.run(loading.restore(_database_url(), file))
    report_skipped(loaded)
    click.echo(
        f"Loaded {loaded.rows} rows. Run `spotter admin after-restore` before any node starts."
    )


@admin.command("after-restore")
def after_restore() -> None:
    """Make every phone sign in and reload, and clear the caches. Run it after any restore."""

    async def run(services: Services) -> str:
        async with services.database.connection(TIMEOUT) as db:
            user_ids = await aftermath.user_ids(db)
        await forget_cached(services.keys, user_ids)
        async with services.database.transaction(None, timeout=TIMEOUT) as db:
            await aftermath.run_declared(db)
            rooms, logins = await aftermath.move_rooms_ahead(db), await aftermath.end_all_logins(db)
            await audit.record(db, "backup:restore")
        return f"Rooms moved ahead: {rooms}. Logins ended: {logins}. Caches are cleared."

    click.echo(with_services(run))


def report_skipped(loaded: loading.Loaded) -> None:
    if loaded.skipped:
        names = ", ".join(loaded.skipped)
        click.echo(f"Skipped, since they are not Spotter's and do not exist here: {names}.")


def _back_up(url: str, file: Path, pg_dump: Path | None) -> None:
    foreign = uvloop.run(dumping.dump(url, file, pg_dump))
    click.echo(f"Wrote {file}.")
    if names := ", ".join(foreign.included):
        click.echo(f"Not Spotter's, so restored only where you have created them first: {names}.")
    if names := ", ".join(foreign.left_out):
        click.echo(f"Not Spotter's, and left out because this role cannot read them: {names}.")


def _database_url() -> str:
    env, _ = find_deployment()
    return str(settings.read_one("database_url", env))
