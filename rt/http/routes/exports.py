"""Downloading one's own data, or a tenant's."""

from datetime import UTC, datetime
from typing import IO

from aiohttp import web

from handlers.accounts.captcha import require_human
from handlers.accounts.sign_in import SignIn
from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.personal_data import export, wishes
from rt.http.route import route
from rt.http.routes.tenants import OfTenant


@route("GET", "/api/users/export")
async def export_self(services: Services, caller: Caller) -> web.Response:
    """Everything about the caller as a ZIP file: JSON, pictures, and workouts as CSV."""
    return download(await export.export_self(services, caller.user_id), "my-data")


@route("POST", "/api/users/export", from_app=True)
async def export_by_password(services: Services, body: SignIn, network: str) -> web.Response:
    """The same file, for someone who cannot sign in: banned, deactivated or deleted."""
    await require_human(services, body, "login")
    proof = await wishes.by_password(services, body.identifier, body.password, network)
    return download(await wishes.download(services, proof), "my-data")


@route("GET", "/api/tenants/{subdomain}/export")
async def export_tenant(services: Services, caller: Caller, path: OfTenant) -> web.Response:
    """A tenant's training data as a ZIP file, for its administrators."""
    return download(await export.export_tenant(services, caller, path.subdomain), "training-data")


def download(file: IO[bytes], name: str) -> web.Response:
    """aiohttp reads the file in a thread, piece by piece, and closes it."""
    disposition = f'attachment; filename="{name}-{datetime.now(UTC):%Y-%m-%d}.zip"'
    headers = {"Content-Type": "application/zip", "Content-Disposition": disposition}
    return web.Response(body=file, headers=headers)
