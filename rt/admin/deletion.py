"""`spotter admin delete-user`: for a request by letter, or to repeat what a restore has undone."""

from functools import partial

import click

from handlers.accounts.logins import hold_account
from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.personal_data import deletion
from handlers.personal_data.erasure import ErasedUser, erase
from rt.admin.group import admin, with_services
from rt.admin.users import find_user
from rt.embedded import demo_data
from storage import audit
from storage.personal_data import deletions


@admin.command("delete-user")
@click.argument("people", nargs=-1, required=True)
@click.option("--erase", "at_once", is_flag=True, help="Have the worker erase now, with no undo.")
def delete_user(people: tuple[str, ...], at_once: bool) -> None:
    """Delete accounts as their holders would, by id, username or address.

    One that is unknown is reported and passed over.
    """

    async def delete(who: str, work: Work) -> str:
        if not (user_id := await find_user(work, who)):
            return "no such user"
        account = await hold_account(work, user_id)
        deleted = await deletion.delete(work, account, notify=not at_once)
        await audit.record_for_system(work.db, "user:erase" if at_once else "user:delete", user_id)
        if not at_once:
            return f"deleted, and will be erased on {deleted.erase_at:%Y-%m-%d}"
        await deletions.make_due(work.db, user_id)
        await work.enqueue(erase, ErasedUser(user_id))
        return "deleted, and queued for erasure"

    async def run(services: Services) -> None:
        for who in people:
            click.echo(f"{who}: {await write_as_system(services, partial(delete, who))}")

    with_services(run)


@admin.command("delete-demo")
def delete_demo() -> None:
    """Delete the accounts that `spotter dev` and its playground made, with no undo."""
    count = with_services(lambda services: write_as_system(services, demo_data.delete_all))
    click.echo(f"Deleted {count} demo accounts. The worker erases them within the hour.")
