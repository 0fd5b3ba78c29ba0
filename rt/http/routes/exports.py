"""Downloading one's own data, or a tenant's."""

from datetime import UTC, datetime
from typing import IO

from aiohttp import web

from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.personal_data import export
from rt.http.route import route
from rt.http.routes.tenants import OfTenant


@route("GET", "/api/users/export")
async def export_self(services: Services, caller: Caller) -> web.Response:
    """Everything about the caller as a ZIP file: JSON, pictures, and workouts as CSV."""
    return _download(await export.export_self(services, caller), "my-data")


@route("GET", "/api/tenants/{subdomain}/export")
async def export_tenant(services: Services, caller: Caller, path: OfTenant) -> web.Response:
    """A tenant's training data as a ZIP file, for its administrators."""
    return _download(await export.export_tenant(services, caller, path.subdomain), "training-data")


def _download(file: IO[bytes], name: str) -> web.Response:
    """aiohttp reads the file in a thread, piece by piece, and closes it."""
    disposition = f'attachment; filename="{name}-{datetime.now(UTC):%Y-%m-%d}.zip"'
    headers = {"Content-Type": "application/zip", "Content-Disposition": disposition}
    return web.Response(body=file, headers=headers)
