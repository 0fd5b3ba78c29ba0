"""`spotter admin backup`, `restore` and `after-restore`."""

from pathlib import Path

import click
import uvloop

from handlers.core.services import Services
from rt import settings
from rt.admin.group import admin, find_deployment, with_services
from storage import audit
from storage.backups import aftermath, dumping, loading
from storage.personal_data.cached import forget_cached

TIMEOUT = 3600

_existing_file = click.Path(exists=True, dir_okay=False, path_type=Path)


@admin.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--pg-dump", type=_existing_file, help="Instead of the one that is found.")
def backup(file: Path, pg_dump: Path | None) -> None:
    """Write the database's data to FILE, compressed, while it is in use."""
    uvloop.run(dumping.dump(_database_url(), file, pg_dump))
    click.echo(f"Wrote {file}.")


@admin.command()
@click.argument("file", type=_existing_file)
def restore(file: Path) -> None:
    """Migrate an empty database, and load a backup into it."""
    loaded = uvloop.run(loading.restore(_database_url(), file))
    click.echo(f"Loaded {loaded} rows. Run `spotter admin after-restore` before any node starts.")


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


def _database_url() -> str:
    env, _ = find_deployment()
    return str(settings.read_one("database_url", env))
