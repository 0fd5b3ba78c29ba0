"""`spotter admin backup`, `restore` and `after-restore`."""

from pathlib import Path

import click
import uvloop

from handlers.core.services import Services
from rt import settings
from rt.admin.group import admin, with_services
from storage.backups import aftermath, dumping, loading
from storage.errors import StartupError
from storage.personal_data.cached import forget_cached

TIMEOUT = 3600

_existing_file = click.Path(exists=True, dir_okay=False, path_type=Path)


@admin.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--pg-dump", type=_existing_file, help="Instead of the one that is found.")
@click.option("--dev-data", type=Path, help="Back up a stopped `spotter dev` from this folder.")
def backup(file: Path, pg_dump: Path | None, dev_data: Path | None) -> None:
    """Write the database's data to FILE, compressed, while it is in use."""
    if dev_data is None:
        uvloop.run(dumping.dump(_database_url(), file, pg_dump))
    elif (dev_data / "dev" / "postgres").is_dir():
        from rt.embedded.stack import running_stack

        with running_stack(dev_data.absolute()) as stack:
            uvloop.run(dumping.dump(stack.database_url, file, pg_dump))
    else:
        raise StartupError(f"--dev-data: {dev_data} holds no data of `spotter dev`.")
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
            rooms, logins = await aftermath.move_rooms_ahead(db), await aftermath.end_all_logins(db)
        return f"Rooms moved ahead: {rooms}. Logins ended: {logins}. Caches are cleared."

    click.echo(with_services(run))


def _database_url() -> str:
    return str(settings.read_one("database_url", settings.environment()))
