"""The inbox: messages from the system, such as a welcome or a finished workout."""

from uuid import UUID

from handlers.core import cursors
from handlers.core.call import Call, Work
from handlers.core.declare import event, read, write
from handlers.core.fields import Cursor, PageSize, Payload, WritePayload
from handlers.pictures import defaults
from rooms.names import user_room
from storage.errors import Refusal
from storage.notify import inbox, recipients
from storage.notify.inbox import InboxMessage, InboxSender
from storage.records import Record
from storage.tombstones import erase_copies


class NewInboxMessage(Record):
    message: InboxMessage


class InboxChange(Record):
    # Null when the change is to every message.
    message_id: UUID | None
    unread_count: int


NEW_MESSAGE = event("new_message", NewInboxMessage, "A system message has reached the inbox.")
READ = event("inbox:read", InboxChange, "A message is read, or all are if `messageId` is null.")
DELETED = event("inbox:deleted", InboxChange, "A message has left the inbox.")


async def post(work: Work, user_id: UUID, subject: str, body: str) -> None:
    """In a Call, `user_id` must be the caller."""
    rooms = [user_room(user_id)]
    await work.lock(rooms)
    message = await inbox.insert(work.db, user_id, subject, body)
    message.sender = await _sender_to(work, user_id)
    work.quote(user_id)
    work.announce(rooms, NEW_MESSAGE, NewInboxMessage(message), subject=message.id)


async def _sender_to(work: Work, user_id: UUID) -> InboxSender:
    """The system speaks in the name of the user's tenant, as it does in mail."""
    brand = await recipients.brand_for(work.db, user_id)
    return InboxSender(brand.name, brand.logo_url or defaults.url(work.settings, "sender.png"))


class ListInbox(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class Inbox(Record):
    messages: list[InboxMessage]
    unread_count: int
    next: str | None


@read("inbox:list")
async def list_inbox(call: Call, request: ListInbox) -> Inbox:
    """System messages, newest first."""
    rows = await inbox.newest_before(call.db, cursors.decode(request.cursor), request.limit + 1)
    messages, cursor = cursors.page(rows, request.limit, lambda row: (row.sent_at, row.id))
    sender = await _sender_to(call, call.user_id)
    for message in messages:
        message.sender = sender
    return Inbox(messages, await inbox.unread_count(call.db), cursor)


class ChooseInboxMessage(WritePayload):
    message_id: UUID


@write("inbox:read")
async def mark_read(call: Call, request: ChooseInboxMessage) -> InboxChange:
    """Mark a system message as read."""
    await _require(call, request.message_id)
    return await _mark_read(call, request.message_id)


@write("inbox:readAll")
async def mark_all_read(call: Call, request: WritePayload) -> InboxChange:
    """Mark every system message as read."""
    return await _mark_read(call, None)


@write("inbox:delete")
async def delete_message(call: Call, request: ChooseInboxMessage) -> InboxChange:
    """Delete a system message for good."""
    await _require(call, request.message_id)
    await inbox.delete(call.db, request.message_id)
    rooms = [user_room(call.user_id)]
    await erase_copies(call.db, [request.message_id], rooms)
    change = InboxChange(request.message_id, await inbox.unread_count(call.db))
    call.announce(rooms, DELETED, change)
    return change


async def _mark_read(call: Call, message_id: UUID | None) -> InboxChange:
    changed = await inbox.mark_read(call.db, message_id)
    change = InboxChange(message_id, await inbox.unread_count(call.db))
    if changed:
        call.announce([user_room(call.user_id)], READ, change)
    return change


async def _require(call: Call, message_id: UUID) -> None:
    if not await inbox.exists(call.db, message_id):
        raise Refusal("not_found", "The inbox has no such message.", "messageId")
