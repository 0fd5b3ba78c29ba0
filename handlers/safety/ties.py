"""Telling two people that what joined them has ended, or is back."""

from collections.abc import Iterable
from uuid import UUID

from handlers.chat.conversations import ConversationChange
from handlers.core.call import Work
from handlers.core.declare import event
from rooms.names import user_room
from storage.records import Record
from storage.safety.ties import Tie

# The reason in room:closed. It is the same for an unmatch, a block and a ban.
ACCESS_ENDED = "access_ended"


class MatchChange(Record):
    match_id: UUID
    # None if the conversation has been purged.
    conversation_id: UUID | None


# None of these says why, so that a block looks like any other end.
MATCH_ENDED = event("match:ended", MatchChange, "The match is over, and its conversation is gone.")
MATCH_RESTORED = event("match:restored", MatchChange, "An ended match is back: see `chat:get`.")
CLOSED = event("chat:closed", ConversationChange, "A conversation without a match is gone.")
RESTORED = event("chat:restored", ConversationChange, "A closed one is back: see `chat:get`.")


def announce_ties(work: Work, ties: Iterable[Tie], *, restored: bool = False) -> None:
    for tie in ties:
        rooms = [user_room(tie.user_a), user_room(tie.user_b)]
        if tie.match_id:
            change = MatchChange(tie.match_id, tie.conversation_id)
            work.announce(rooms, MATCH_RESTORED if restored else MATCH_ENDED, change)
        elif tie.conversation_id:
            only_chat = ConversationChange(tie.conversation_id)
            work.announce(rooms, RESTORED if restored else CLOSED, only_chat)
