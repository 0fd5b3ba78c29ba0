"""`spotter admin delete-user`: for a request by letter, or to repeat what a restore has undone."""

from functools import partial
from uuid import UUID

import click

from handlers.accounts.logins import hold_account
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.personal_data import deletion
from handlers.personal_data.erasure import ErasedUser, erase
from rt.admin.group import admin, with_services
from storage.personal_data import deletions


@admin.command("delete-user")
@click.argument("user_ids", nargs=-1, required=True, type=click.UUID)
@click.option("--erase", "at_once", is_flag=True, help="Have the worker erase now, with no undo.")
def delete_user(user_ids: tuple[UUID, ...], at_once: bool) -> None:
    """Delete these accounts as their holders would. An unknown id is reported and passed over."""

    async def delete(user_id: UUID, work: Work) -> str:
        if not await deletions.user_exists(work.db, user_id):
            return "no such user"
        account = await hold_account(work, user_id)
        deleted = await deletion.delete(work, account, notify=not at_once)
        if not at_once:
            return f"deleted, and will be erased on {deleted.erase_at:%Y-%m-%d}"
        await deletions.make_due(work.db, user_id)
        await work.enqueue(erase, ErasedUser(user_id))
        return "deleted, and queued for erasure"

    async def run(services: Services) -> None:
        for user_id in user_ids:
            click.echo(f"{user_id}: {await write_as_system(services, partial(delete, user_id))}")

    with_services(run)
