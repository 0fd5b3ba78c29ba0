"""Reacting to a message with an emoji."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.chat.audience import hold_conversation
from handlers.chat.conversations import require_active
from handlers.chat.messages import NameMessage, named_message
from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.rules.words import check_text
from storage.chat import reactions
from storage.chat.messages import Reaction
from storage.errors import Refusal
from storage.records import Record

PER_PERSON, PER_MESSAGE = 20, 2000


class React(NameMessage, kw_only=True):
    emoji: Annotated[str, Meta(min_length=1, max_length=32)]
    on: bool = True


class Reacted(Record):
    conversation_id: UUID
    number: int
    user_id: UUID
    emoji: str
    on: bool


REACTED = event("chat:reacted", Reacted, "Somebody has added a reaction, or taken it back.")


@write("chat:react")
async def react(call: Call, request: React) -> Reacted:
    """Add a reaction to a message, or take it back. It sends no push."""
    emoji = _standard_form(request.emoji)
    await call.require_finished_upgrade("Reacting")
    conversation, audience = await hold_conversation(call, request.conversation_id)
    message = await named_message(call, request)
    reacted = Reacted(conversation.id, message.number, call.user_id, emoji, request.on)
    given = message.reactions or []
    own = {each.emoji for each in given if call.user_id in each.user_ids}
    if request.on == (emoji in own):
        return reacted
    if request.on:
        require_active(conversation)
        await check_text(call, "emoji", emoji)
        _require_room(given, len(own))
        await reactions.add(call.db, message, emoji)
    else:
        await reactions.remove(call.db, message, emoji)
    await audience.hear_about(call, message, REACTED, reacted, is_anonymous=False)
    return reacted


def _require_room(given: list[Reaction], own: int) -> None:
    if own >= PER_PERSON:
        raise Refusal("too_large", f"A person gives a message {PER_PERSON} at most.", "emoji")
    if sum(len(each.user_ids) for each in given) >= PER_MESSAGE:
        raise Refusal("too_large", f"A message takes {PER_MESSAGE} reactions at most.", "emoji")


def _standard_form(text: str) -> str:
    """Keyboards differ in whether they send a heart with its variation selector."""
    import emoji  # Its table is slow to load.

    if not emoji.is_emoji(text):
        raise Refusal("invalid", "emoji must be one emoji.", "emoji")
    return emoji.emojize(emoji.EMOJI_DATA[text]["en"])
