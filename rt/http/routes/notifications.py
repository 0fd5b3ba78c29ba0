"""Push tokens, and the link that unsubscribes from mail."""

import asyncio
from typing import Annotated

from aiohttp import web
from msgspec import Meta, field

from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.notify import push, unsubscribe
from handlers.notify.choices import PushTopic
from rt.http import dev
from rt.http.bodies import json_response
from rt.http.pages import notice, page
from rt.http.route import DISPATCHER, route
from storage import mailbox
from storage.records import Record


class PushToken(Record):
    token: str | None
    topics: Annotated[list[PushTopic], Meta(max_length=50)] = field(default_factory=list)


class UnsubscribeLink(Record):
    token: str = ""


@route("PUT", "/api/users/pushtoken", 204)
async def save_push_token(services: Services, caller: Caller, body: PushToken) -> None:
    """Register this device's Expo push token until its login ends. Null removes it.

    Pushes of a topic that came after `match`, `message`, `reminder` and `workout` reach this device
    only if `topics` names it.
    """
    await write_as(
        services,
        caller,
        lambda call: push.save_token(
            call, caller.user_id, caller.login_id, body.token, topics=body.topics
        ),
    )


@route("GET", unsubscribe.PATH)
async def offer_to_unsubscribe(services: Services, query: UnsubscribeLink) -> web.Response:
    """The page behind a mail's unsubscribe link. It changes nothing: scanners open links too."""
    if not (subscription := unsubscribe.read_token(services, query.token)):
        return _bad_link()
    return page("unsubscribe.html", about=unsubscribe.TOPIC_NAMES[subscription.topic])


@route("POST", unsubscribe.PATH)
async def confirm_unsubscribe(services: Services, query: UnsubscribeLink) -> web.Response:
    """Switch that kind of mail off: from the page's button, or a mail program's (RFC 8058)."""
    if not (subscription := unsubscribe.read_token(services, query.token)):
        return _bad_link()
    await unsubscribe.unsubscribe(services, subscription)
    about = unsubscribe.TOPIC_NAMES[subscription.topic]
    return notice("Unsubscribed", f"No more mail about {about}. You can turn it on in the app.")


def _bad_link() -> web.Response:
    return notice("This link is invalid", "You can turn mail off in the app's settings.", 400)


@dev.routes.get("/dev/push")
async def read_pushes(request: web.Request) -> web.Response:
    folder = request.app[DISPATCHER].services.settings.dev_folder
    assert folder
    to = request.query.get("to")
    return json_response(await asyncio.to_thread(mailbox.newest_pushes_first, folder, to))
