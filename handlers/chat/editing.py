"""Changing a message's text."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from msgspec.structs import replace

from handlers.chat.audience import hold_conversation
from handlers.chat.conversations import require_active
from handlers.chat.messages import Body, Mentions, NameMessage, named_message
from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.core.facts import Fact
from handlers.core.limits import Limit
from handlers.rules.words import check_text
from storage.chat import messages
from storage.chat.messages import Message
from storage.errors import Refusal
from storage.records import Record

EDITABLE_FOR = timedelta(hours=48)
# Each looks through the conversation's log for the earlier text.
EDITS = Limit("edits", 500, 900)


class EditMessage(NameMessage, kw_only=True):
    body: Body
    # Left out, they stay as they are.
    mentions: Mentions | None = None


class Edited(Record):
    message: Message


EDITED = event("chat:edited", Edited, "Replace this message, and keep its reactions.")


class NewlyMentioned(Fact, frozen=True):
    """By an edit in a group. They need not be members."""

    message: Message
    user_ids: list[UUID]


@write("chat:edit")
async def edit_message(call: Call, request: EditMessage) -> Message:
    """Change the text of one of the caller's own messages, within 48 hours of sending it."""
    await call.require_finished_upgrade("Editing")
    await EDITS.spend(call.services, call.user_id)
    conversation, audience = await hold_conversation(call, request.conversation_id)
    earlier = await named_message(call, request)
    if earlier.sender_id != call.user_id:
        raise Refusal("forbidden", "Only its sender can edit a message.", request.named_by)
    require_active(conversation)
    if datetime.now(UTC) - earlier.sent_at > EDITABLE_FOR:
        raise Refusal("expired", "A message can be edited for 48 hours.", request.named_by)
    await check_text(call, "body", request.body)

    mentioned = earlier.mentions or []
    mentions = mentioned if request.mentions is None else list(dict.fromkeys(request.mentions))
    call.quote(*mentions)
    if (request.body, mentions) == (earlier.body, mentioned) and not earlier.stand_in:
        return replace(earlier, reactions=None)
    await messages.edit(call.db, earlier, request.body, mentions)
    message = replace(await named_message(call, request), reactions=None)
    await audience.hear_about(call, message, EDITED, Edited(message), is_anonymous=False)
    if audience.is_group and (new := [each for each in mentions if each not in mentioned]):
        await call.happened(NewlyMentioned(message, new))
    return message
