"""Routes that exist only under `spotter dev`."""

import asyncio
from contextlib import suppress

from aiohttp import web

from handlers.accounts.fields import fold
from handlers.core.services import Services
from handlers.notify.mail import send_mail
from rt.http.bodies import json_response
from rt.http.route import DISPATCHER
from storage import jobs, mailbox

# Room for a worker that is still starting on a busy machine.
MAIL_WAIT = 15.0

routes = web.RouteTableDef()


@routes.get("/dev/mail")
async def read_mailbox(request: web.Request) -> web.Response:
    """Waits for mail that is on its way, so that a script needs no loop of its own."""
    services = request.app[DISPATCHER].services
    assert services.settings.dev_folder
    with suppress(TimeoutError):
        async with asyncio.timeout(MAIL_WAIT):
            while await _is_mail_due(services):
                await asyncio.sleep(0.02)
    # A + that was not escaped arrives as a space.
    to = fold(request.query.get("to", "")).replace(" ", "+") or None
    return json_response(
        await asyncio.to_thread(mailbox.newest_first, services.settings.dev_folder, to)
    )


async def _is_mail_due(services: Services) -> bool:
    # A connection for each look, so that many waiting readers never empty the pool.
    async with services.database.connection() as db:
        return await jobs.any_due(db, send_mail.name)
