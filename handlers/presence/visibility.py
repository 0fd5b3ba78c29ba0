"""Asking which partners are online, and hiding from them. Nodes report in reporting.py."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, read, signal, write
from handlers.core.fields import Payload, WritePayload
from handlers.presence.reporting import PRESENCE_CHANGED, PresenceChange, signals
from rooms.names import user_room
from storage.presence import presence
from storage.records import Record

signal(PRESENCE_CHANGED, PresenceChange, "A partner has come or gone. The latest `at` counts.")


class GetPresence(Payload):
    user_ids: Annotated[list[UUID], Meta(max_length=1000)]


class Online(Record):
    online: list[UUID]


@read("presence:get")
async def get_presence(call: Call, request: GetPresence) -> Online:
    """Those of these people who are the caller's partners and are seen online."""
    online = set(await presence.online_partners(call.db, request.user_ids))
    return Online([user_id for user_id in dict.fromkeys(request.user_ids) if user_id in online])


class Visibility(Record):
    visible: bool


VISIBILITY = event(
    "presence:visibilityChanged", Visibility, "The user has hidden or shown themselves."
)


@read("presence:getVisible")
async def get_visibility(call: Call, request: Payload) -> Visibility:
    """Whether partners can see that the caller is online."""
    return Visibility(not await presence.is_hidden(call.db))


class SetVisible(WritePayload):
    visible: bool


@write("presence:setVisible")
async def set_visible(call: Call, request: SetVisible) -> Visibility:
    """While not visible, the caller looks offline to every partner."""
    visibility = Visibility(request.visible)
    if await presence.is_hidden(call.db) == request.visible:
        for told in signals(await presence.set_hidden(call.db, not request.visible)):
            call.publish_on_commit(told)
        call.announce([user_room(call.user_id)], VISIBILITY, visibility)
    return visibility
