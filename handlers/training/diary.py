"""What meals, aerobics records and measurements share: adding, changing, deleting and listing."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic
from uuid import UUID

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import EventType
from handlers.core.fields import Cursor, PageSize
from handlers.training.athletes import local_date, now
from handlers.training.fields import DateRange
from rooms.names import user_room
from storage import tombstones
from storage.accounts import users
from storage.errors import Refusal
from storage.training.diary import DiaryTable, E

# In each diary. It bounds what a window of days can hold.
MAX_ENTRIES_PER_DAY = 100


class ListEntries(DateRange):
    user_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


async def time_and_zone(call: Call, at: datetime | None, tz: str | None) -> tuple[datetime, str]:
    """Of a new entry. By default it is now, where the user last was."""
    return at or now(), tz or await users.own_zone(call.db)


@dataclass(frozen=True)
class Diary(Generic[E]):
    table: DiaryTable[E]
    # For refusals: what an entry is called, and two fields of the payloads.
    noun: str
    id_field: str
    time_field: str
    # The data of these holds one field: the entry, and its id.
    saved: EventType[Any]
    deleted: EventType[Any]

    async def stored(self, call: Call, entry_id: UUID | None) -> E | None:
        """What the caller has stored under an id that their phone chose."""
        if entry_id is None:
            return None
        if await tombstones.was_deleted(call.db, entry_id):
            raise Refusal("not_found", "This entry has been deleted.", self.id_field)
        return await self.table.find_own(call.db, entry_id)

    async def get(self, call: Call, entry_id: UUID) -> E:
        if entry := await self.table.find(call.db, entry_id):
            return entry
        raise Refusal("not_found", f"No such {self.noun}.", self.id_field)

    async def get_own(self, call: Call, entry_id: UUID) -> E:
        if entry := await self.table.find_own(call.db, entry_id):
            return entry
        await self.get(call, entry_id)
        message = f"Only whoever logged this {self.noun} can change it."
        raise Refusal("forbidden", message, self.id_field)

    async def add(self, call: Call, entry: E) -> E:
        await self._check_room(call, entry)
        if not await self.table.insert(call.db, entry):
            raise Refusal("conflict", f"This {self.id_field} is taken.", self.id_field)
        self._announce(call, entry)
        return entry

    async def change(self, call: Call, old: E, entry: E) -> E:
        entry.local_date = local_date(self.table.time_of(entry), entry.tz)
        if entry.local_date != old.local_date:
            await self._check_room(call, entry)
        if entry != old:
            await self.table.update(call.db, entry)
            self._announce(call, entry)
        return entry

    async def delete(self, call: Call, entry_id: UUID) -> E | None:
        """With its copies, and so that no late retry brings it back. None if it has gone before."""
        if await tombstones.was_deleted(call.db, entry_id):
            return None
        entry, rooms = await self.get_own(call, entry_id), [user_room(call.user_id)]
        await self.table.delete(call.db, entry_id)
        await tombstones.note(call.db, entry_id)
        await tombstones.erase_copies(call.db, [entry_id], rooms)
        call.announce(rooms, self.deleted, self.deleted.data(entry_id))
        return entry

    async def page(
        self, call: Call, user_id: UUID, request: ListEntries, kind: str | None = None
    ) -> tuple[list[E], str | None]:
        before, limit = cursors.decode(request.cursor), request.limit
        found = await self.table.newest(call.db, user_id, request.dates, before, limit + 1, kind)
        return cursors.page(found, limit, lambda entry: (self.table.time_of(entry), entry.id))

    async def _check_room(self, call: Call, entry: E) -> None:
        if await self.table.count_on(call.db, entry.local_date) >= MAX_ENTRIES_PER_DAY:
            message = f"A day holds {MAX_ENTRIES_PER_DAY} {self.noun}s at most."
            raise Refusal("too_large", message, self.time_field)

    def _announce(self, call: Call, entry: E) -> None:
        news = self.saved.data(entry)
        call.announce([user_room(call.user_id)], self.saved, news, subject=entry.id)
