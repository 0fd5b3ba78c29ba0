"""`spotter admin export-user`: for a request by letter."""

import os
import shutil
from pathlib import Path
from typing import IO
from uuid import UUID

import click

from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.personal_data.export import export_user
from rt.admin.group import admin, with_services
from rt.admin.users import require_user
from storage import audit
from storage.errors import StartupError


@admin.command("export-user")
@click.argument("user")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def export(user: str, file: Path) -> None:
    """Write the data of USER, an id, username or address, to FILE as a ZIP file."""

    async def authorise(work: Work) -> UUID:
        user_id = await require_user(work, user)
        await audit.record_for_system(work.db, "user:export", user_id)
        return user_id

    async def build(services: Services) -> IO[bytes]:
        return await export_user(services, await write_as_system(services, authorise))

    with with_services(build) as built:
        try:
            with open(file, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as target:
                shutil.copyfileobj(built, target)
        except OSError as error:
            raise StartupError(f"{file} could not be written: {error.strerror}.") from None
    click.echo(f"Wrote {file}.")
