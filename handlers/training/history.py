"""Keeping what follows from a user's history true to it."""

from collections.abc import Collection
from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import event
from rooms.names import user_room
from storage.records import Record
from storage.training import personal_records, versions


class HistoryChange(Record):
    # Null stands for all of them.
    exercise_ids: list[UUID] | None


CHANGED = event(
    "history:changed", HistoryChange, "Past sets changed. Records and tracking may have too."
)


async def history_changed(call: Call, exercise_ids: Collection[UUID] | None = None) -> None:
    """Call after inserting, changing or deleting the caller's sets other than by log_set().

    It rebuilds their records, for these exercises or for all, and outdates their cached answers.
    """
    await personal_records.rebuild(call.db, exercise_ids)
    await versions.advance(call.db, call.user_id)
    change = HistoryChange(None if exercise_ids is None else sorted(exercise_ids))
    call.announce([user_room(call.user_id)], CHANGED, change)
