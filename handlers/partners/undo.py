"""Taking a swipe back."""

from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import WritePayload
from storage.errors import Refusal
from storage.partners import swipes
from storage.partners.swipes import Decision
from storage.records import Record


class UndoSwipe(WritePayload):
    # Whom the app takes the last swipe to be about.
    target_id: UUID | None = None


class UndoneSwipe(Record):
    target_id: UUID
    decision: Decision


@write("deck:undo")
async def undo_swipe(call: Call, request: UndoSwipe) -> UndoneSwipe:
    """Take back the caller's last swipe, unless it has matched. That person is dealt again."""
    # The other's yes takes the caller's room too, so no match can come between these steps.
    if (last := await swipes.last(call.db)) is None:
        raise Refusal("not_found", "There is no swipe to take back.")
    if request.target_id not in (None, last.target_id):
        raise Refusal("conflict", "The last swipe that counts is about someone else.", "targetId")
    if last.has_matched:
        raise Refusal("conflict", "The last swipe has made a match, and cannot be taken back.")
    await swipes.delete(call.db, last.target_id)
    call.quote(last.target_id)
    return UndoneSwipe(last.target_id, last.decision)
