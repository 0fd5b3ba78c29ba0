"""What meals and aerobics records share: their zone, their limit, and deleting one."""

from uuid import UUID

from handlers.core.call import Call
from rooms.names import user_room
from storage import tombstones
from storage.accounts import users
from storage.errors import Refusal

# Of each kind. It bounds what a window of days can hold.
MAX_ENTRIES_PER_DAY = 100


async def zone_or_last(call: Call, tz: str | None) -> str:
    return tz or await users.own_zone(call.db)


def check_room_on_day(entries: int, what: str, field: str) -> None:
    if entries >= MAX_ENTRIES_PER_DAY:
        raise Refusal("too_large", f"A day holds {MAX_ENTRIES_PER_DAY} {what} at most.", field)


async def check_not_deleted(call: Call, entry_id: UUID | None, field: str) -> None:
    if entry_id and await tombstones.was_deleted(call.db, entry_id):
        raise Refusal("not_found", "This entry has been deleted.", field)


async def forget(call: Call, entry_id: UUID) -> None:
    """Erases a deleted entry's copies, and keeps a late retry from bringing it back."""
    await tombstones.note(call.db, entry_id)
    await tombstones.erase_copies(call.db, [entry_id], [user_room(call.user_id)])
