"""Who hears of a change in a conversation."""

from typing import NamedTuple, TypeVar
from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import EventType
from rooms.names import group_room, user_room
from storage.chat import conversations, messages
from storage.chat.conversations import Conversation
from storage.chat.messages import Message
from storage.records import Record

R = TypeVar("R", bound=Record)


class Audience(NamedTuple):
    rooms: list[str]
    is_group: bool

    @classmethod
    def of(cls, group_id: UUID | None, *pair: UUID) -> "Audience":
        if group_id:
            return cls([group_room(group_id)], is_group=True)
        return cls([user_room(user_id) for user_id in pair], is_group=False)

    async def hear_about(
        self, call: Call, message: Message, event: EventType[R], data: R, *, is_anonymous: bool
    ) -> None:
        """Those who can see the message hear, if they also see the caller or it is anonymous.

        An event that is not goes with the message.
        """
        people = [message.sender_id] if is_anonymous else [message.sender_id, call.user_id]
        hidden = await messages.hidden_in_group(call.db, message, people) if self.is_group else []
        subject = None if is_anonymous else message.id
        call.announce(self.rooms, event, data, subject=subject, hidden_from=hidden)


async def hold_conversation(call: Call, conversation_id: UUID) -> tuple[Conversation, Audience]:
    """The audience's rooms are then held."""
    conversation = await conversations.get(call.db, conversation_id)
    if conversation.partner_id:
        audience = Audience.of(None, call.user_id, conversation.partner_id)
    else:
        audience = Audience.of(conversation.id)
    # Whatever changes the caller's access holds their room. That is held from the start, so what
    # was read above stays true.
    await call.lock(audience.rooms)
    return conversation, audience
