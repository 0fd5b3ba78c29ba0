"""`spotter admin`: the first administrator, and members and their roles."""

import re
from uuid import UUID

import click

from handlers.accounts.fields import clean_email, clean_tenant, clean_username, fold
from handlers.accounts.passwords import Password, hash_password
from handlers.core.call import Work
from handlers.core.transactions import write_as_system
from handlers.tenants import inviting, membership
from rt.admin.group import admin, with_services, with_work
from rt.dispatch.validation import validate
from storage import audit, authority
from storage.accounts import users
from storage.accounts.users import ROLES, Role
from storage.errors import Refusal
from storage.profiles.profiles import Gender
from storage.records import Record
from storage.tenants import directory, members
from storage.tenants.members import Member

_tenant = click.option("--tenant", default="public", show_default=True, help="Its subdomain.")
_role = click.option("--role", type=click.Choice(ROLES), default="athlete", show_default=True)
_email = click.option("--email", required=True, help="It counts as verified.")
_password = click.password_option(help="Asked for if left out, which keeps it out of the history.")


class ChosenPassword(Record):
    password: Password


@admin.command("create-admin")
@click.argument("username")
@_email
@_password
def create_admin(username: str, email: str, password: str) -> None:
    """Make a system administrator. For an existing account, use set-role."""
    _create(username, email, password, "public", "system_admin")


@admin.command("create-user")
@click.argument("username")
@_email
@_password
@_tenant
@_role
def create_user(username: str, email: str, password: str, tenant: str, role: Role) -> None:
    """Make an account without mail, also in a tenant that is invitation only."""
    _create(username, email, password, tenant, role)


@admin.command("set-role")
@click.argument("user")
@click.argument("role", type=click.Choice(ROLES))
def set_role(user: str, role: Role) -> None:
    """Give USER, an id, username or address, a role in their tenant."""

    async def change(work: Work) -> None:
        await membership.set_role(work, await require_user(work, user), role)

    with_work(change)
    click.echo(f"{user} is now {role}.")


@admin.command("set-status")
@click.argument("user")
@click.argument("status", type=click.Choice(["active", "deactivated"]))
def set_status(user: str, status: str) -> None:
    """Deactivate USER, an id, username or address, or let them back in."""

    async def change(work: Work) -> None:
        await membership.set_active(work, await require_user(work, user), status == "active")

    with_work(change)
    click.echo(f"{user} is now {status}.")


@admin.command()
@click.argument("email")
@_tenant
@_role
def invite(email: str, tenant: str, role: Role) -> None:
    """Mail an invitation. This needs the same settings as `spotter serve`."""

    async def send(work: Work) -> None:
        await inviting.invite(work, await directory.named(work.db, tenant), email, role)

    with_services(lambda services: write_as_system(services, send))
    click.echo(f"Invited {email} to {tenant} as {role}.")


@admin.command("members")
@click.argument("tenant")
def list_members(tenant: str) -> None:
    """List the members of TENANT, with tabs between the columns."""

    async def load(work: Work) -> list[Member]:
        found = await directory.named(work.db, tenant)
        return await members.page(work.db, found.id, None, None, None, None, None)

    for m in with_work(load):
        click.echo(f"{m.id}\t{m.username}\t{m.email or ''}\t{m.role}\t{m.status}")


def _create(username: str, email: str, password: str, tenant: str, role: Role) -> None:
    username, email, tenant = clean_username(username), clean_email(email), clean_tenant(tenant)
    validate({"password": password}, ChosenPassword)

    async def create(work: Work) -> UUID:
        password_hash = await hash_password(password)
        user_id = await users.insert(work.db, tenant, username, email, None, Gender.UNKNOWN)
        await users.set_password(work.db, user_id, password_hash)
        await users.mark_verified(work.db, user_id, email)
        tenant_id = (await directory.named(work.db, tenant)).id
        await audit.record(work.db, "member:create", tenant_id=tenant_id, target_id=user_id)
        await membership.set_role(work, user_id, role)
        return user_id

    click.echo(f"{with_work(create)}\t{username}\t{email}\t{role}")


async def find_user(work: Work, who: str) -> UUID | None:
    """By id, username or address."""
    who = fold(who)
    # Only the hyphenated form is an id: a username may be 32 hex digits.
    if re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", who):
        return UUID(who) if await authority.standing(work.db, UUID(who)) else None
    account = await users.credentials(work.db, who)
    return account.user_id if account else None


async def require_user(work: Work, who: str) -> UUID:
    if user_id := await find_user(work, who):
        return user_id
    raise Refusal("not_found", "No user has this id, username or address.")
