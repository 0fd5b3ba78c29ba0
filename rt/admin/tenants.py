"""`spotter admin`: tenants and organisations."""

from collections.abc import Callable
from typing import Any

import click

from handlers.core.call import Work
from handlers.tenants import changes
from handlers.tenants.fields import CreateTenant, SaveOrganisation, UpdateTenant
from rt.admin.group import admin, with_work
from rt.dispatch.validation import validate
from storage.tenants import directory
from storage.tenants.directory import Tenant


def _details(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--organisation", help="The slug of its organisation. '' for none."),
        click.option("--logo", "logo_url", help="An https:// URL."),
        click.option("--color", "primary_color", help="Such as '#0e5628'."),
        click.option("--invitation-only/--open", default=None, help="Who may sign up."),
    ):
        command = option(command)
    return command


@admin.command("create-tenant")
@click.argument("subdomain")
@click.option("--name", required=True)
@_details
def create_tenant(subdomain: str, organisation: str | None, **options: Any) -> None:
    """Make a tenant. Anyone can sign up to it, unless it is --invitation-only."""
    request = validate({"subdomain": subdomain.lower(), **_fields({}, **options)}, CreateTenant)

    async def create(work: Work) -> Tenant:
        group = (
            await directory.require_organisation(work.db, organisation) if organisation else None
        )
        return await changes.create(work, request, group)

    _print(with_work(create))


@admin.command("update-tenant")
@click.argument("subdomain")
@click.option("--name")
@click.option("--active/--inactive", default=None, help="--inactive signs every member out.")
@_details
def update_tenant(
    subdomain: str, active: bool | None, organisation: str | None, **options: Any
) -> None:
    """Change a tenant, or switch it off or on."""

    async def update(work: Work) -> Tenant:
        tenant = await directory.hold(work.db, (await directory.named(work.db, subdomain)).id)
        request = validate(_fields(tenant.branding, **options), UpdateTenant)
        await changes.describe(work, tenant, request)
        if organisation is not None:
            group = organisation and await directory.require_organisation(work.db, organisation)
            await changes.regroup(work, tenant, group or None)
        if active is not None:
            await changes.switch(work, tenant, active)
        return await directory.get(work.db, tenant.id)

    _print(with_work(update))


@admin.command("tenants")
def list_tenants() -> None:
    """List the tenants, with tabs between the columns."""
    for tenant in with_work(lambda work: directory.page(work.db, None, None)):
        _print(tenant)


@admin.command("create-organisation")
@click.argument("slug")
@click.option("--name", required=True)
def create_organisation(slug: str, name: str) -> None:
    """Make an organisation to group tenants in, or rename the one with this SLUG."""
    request = validate({"slug": slug, "name": name}, SaveOrganisation)
    made = with_work(lambda work: changes.save_organisation(work, request))
    click.echo(f"{made.id}\t{made.slug}\t{made.name}")


def _fields(
    branding: dict[str, Any],
    name: str | None,
    invitation_only: bool | None,
    primary_color: str | None,
    logo_url: str | None,
) -> dict[str, Any]:
    given = {"primaryColor": primary_color, "logoUrl": logo_url}
    changed = {field: value or None for field, value in given.items() if value is not None}
    return {"name": name, "invitationOnly": invitation_only, "branding": branding | changed}


def _print(tenant: Tenant) -> None:
    door = "invitation only" if tenant.invitation_only else "open"
    state = door if tenant.is_active else "switched off"
    click.echo(f"{tenant.id}\t{tenant.subdomain}\t{tenant.name}\t{state}")
