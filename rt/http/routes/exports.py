"""Downloading one's own data, or a tenant's."""

from datetime import UTC, datetime
from typing import IO, Annotated

from aiohttp import web
from msgspec import Meta

from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.personal_data import export
from rt.http.route import route
from storage.records import Record


class WhichTenant(Record):
    # A subdomain. The caller's own tenant, unless given.
    tenant: Annotated[str, Meta(max_length=63)] | None = None


@route("GET", "/api/users/export")
async def export_self(services: Services, caller: Caller) -> web.Response:
    """Everything about the caller as a ZIP file: JSON, pictures, and workouts as CSV."""
    return _download(await export.export_self(services, caller), "my-data")


@route("GET", "/api/tenant/export")
async def export_tenant(services: Services, caller: Caller, query: WhichTenant) -> web.Response:
    """A tenant's training data as a ZIP file, for its administrators."""
    return _download(await export.export_tenant(services, caller, query.tenant), "training-data")


def _download(file: IO[bytes], name: str) -> web.Response:
    """aiohttp reads the file in a thread, piece by piece, and closes it."""
    disposition = f'attachment; filename="{name}-{datetime.now(UTC):%Y-%m-%d}.zip"'
    headers = {"Content-Type": "application/zip", "Content-Disposition": disposition}
    return web.Response(body=file, headers=headers)
