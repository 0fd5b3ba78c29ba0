"""Keeping what follows from a user's history true to it."""

from collections.abc import Collection
from datetime import date
from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import event
from handlers.training.facts import HistoryChanged
from rooms.names import user_room
from storage.records import Record
from storage.training import personal_records, versions


class HistoryChange(Record):
    exercise_ids: list[UUID]


CHANGED = event(
    "history:changed", HistoryChange, "Past sets changed. Records and tracking may have too."
)


async def history_changed(
    call: Call, exercise_ids: Collection[UUID], among: Collection[UUID] | None = None
) -> None:
    """Call after inserting, changing or deleting the caller's sets other than by store_set().

    It rebuilds their records of these exercises, and outdates their cached answers.
    `among` names their best sets, if those are known already.
    """
    await personal_records.rebuild(call.db, exercise_ids, among)
    await versions.advance(call.db, call.user_id)
    call.announce([user_room(call.user_id)], CHANGED, HistoryChange(sorted(exercise_ids)))
    await call.happened(HistoryChanged(call.user_id))


async def body_weight_changed(call: Call, days: Collection[date]) -> None:
    """Call after adding, changing or deleting what the caller weighed on these days."""
    exercise_ids: set[UUID] = set()
    for day in days:
        exercise_ids |= await personal_records.resting_on_weight_of(call.db, day)
    if exercise_ids:
        await history_changed(call, exercise_ids)
    else:
        # An import that is under way may have such sets, and looks at the version last.
        await versions.advance(call.db, call.user_id)
