"""Routes that exist only under `spotter dev`."""

import asyncio
from contextlib import suppress

from aiohttp import web

from handlers.notify.mail import send_mail
from rt.http.bodies import json_response
from rt.http.route import DISPATCHER
from storage import jobs, mailbox

MAIL_WAIT = 3.0

routes = web.RouteTableDef()


@routes.get("/dev/mail")
async def read_mailbox(request: web.Request) -> web.Response:
    """Waits briefly for mail that is on its way, so that a script needs no loop of its own."""
    services = request.app[DISPATCHER].services
    assert services.settings.dev_folder
    with suppress(TimeoutError):
        async with asyncio.timeout(MAIL_WAIT), services.database.connection() as db:
            while await jobs.any_due(db, send_mail.name):
                await asyncio.sleep(0.02)
    # A + that was not escaped arrives as a space.
    to = request.query.get("to", "").strip().lower().replace(" ", "+") or None
    return json_response(
        await asyncio.to_thread(mailbox.newest_first, services.settings.dev_folder, to)
    )
