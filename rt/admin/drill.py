"""`spotter admin drill`: proves that a backup restores, without touching the deployment."""

import secrets
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import asyncpg
import click
import uvloop

from rt.admin.group import admin
from rt.admin.restore import report_skipped
from rt.embedded.postgres import USER, postgres
from rt.embedded.processes import free_port
from storage.backups import aftermath, census, loading, rotation
from storage.errors import StartupError
from storage.migrate import require_current
from storage.postgres import connect


@admin.command()
@click.argument("backup", type=click.Path(exists=True, path_type=Path))
def drill(backup: Path) -> None:
    """Restore BACKUP, or the newest in that folder, into a throwaway server and check it."""
    file = rotation.newest(backup) if backup.is_dir() else backup
    if file is None:
        raise StartupError(f"{backup} holds no backup of `keep-backups`. Name a file.")
    # The copy holds people's data, so it must go even when the drill is stopped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with _throwaway_server() as url:
        started = time.monotonic()
        loaded = uvloop.run(loading.restore(url, file))
        click.echo(f"Loaded {loaded.rows} rows of {file} in {time.monotonic() - started:.0f} s.")
        report_skipped(loaded)
        click.echo(uvloop.run(_check(url)))
    click.echo("The backup restores. The throwaway server is gone.")


@contextmanager
def _throwaway_server() -> Iterator[str]:
    port, password = free_port(), secrets.token_hex()
    with (
        tempfile.TemporaryDirectory(prefix="spotter-drill-") as folder,
        postgres(Path(folder), port, password, options=["fsync=off"]) as server,
    ):
        server.start()
        server.wait_until_ready()
        yield f"postgresql://{USER}:{password}@127.0.0.1:{port}/postgres?sslmode=disable"


async def _check(url: str) -> str:
    """Loading has checked every key and constraint. This adds what follows a real restore."""
    await require_current(url)
    db = await connect(url)
    try:
        await aftermath.run_declared(db)
        await aftermath.move_rooms_ahead(db)
        await aftermath.end_all_logins(db)
        counts = [
            f"{table.capitalize()}: {await census.count(db, table)}."
            for table in ("users", "messages", "workouts", "sets")
        ]
        active = await census.last_activity(db)
    except asyncpg.PostgresError as error:
        raise StartupError(f"It loads, but `after-restore` fails: {error.args[0]}") from None
    finally:
        await db.close()
    return " ".join(counts) + (f" Last activity: {active:%Y-%m-%d %H:%M} UTC." if active else "")
