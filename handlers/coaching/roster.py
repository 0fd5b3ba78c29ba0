"""A coach's athletes, and an athlete's coaches."""

from datetime import datetime
from uuid import UUID

from handlers.coaching.board import board_room
from handlers.coaching.pairs import MOST_COACHES
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from storage.accounts.users import COACHES
from storage.coaching import coaching
from storage.coaching.coaching import Someone
from storage.records import Record
from storage.training import workouts
from storage.training.workouts import Workout

# For each athlete on a page, since an outbox can leave several workouts unfinished.
UNFINISHED_EACH = 20


class ListAthletes(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class RosterEntry(Record):
    athlete: Someone
    since: datetime
    conversation_id: UUID | None
    # What they are training now. Join its room to see the sets.
    live_workout: Workout | None
    last_workout_at: datetime | None
    last_aerobics_at: datetime | None
    measurements_shared: bool


class Roster(Record):
    athletes: list[RosterEntry]
    next: str | None
    # The room of the caller's live board.
    board: str


@read("coaching:listAthletes", roles=COACHES)
async def list_athletes(call: Call, request: ListAthletes) -> Roster:
    """The caller's athletes, with who is training now. The `board` keeps that current."""
    after = cursors.decode(request.cursor)
    rows = await coaching.relations(call.db, "athlete", after, request.limit + 1)
    page, cursor = cursors.page(rows, request.limit, lambda row: (row.since, row.person.id))
    ids = [row.person.id for row in page]
    newest_first = await workouts.unfinished(call.db, ids, len(ids) * UNFINISHED_EACH)
    live = {workout.user_id: workout for workout in reversed(newest_first) if workout.is_live}
    last = await coaching.last_trained(call.db, ids)
    entries = [
        RosterEntry(
            r.person,
            r.since,
            r.conversation_id,
            live.get(r.person.id),
            last[r.person.id].workout_at,
            last[r.person.id].aerobics_at,
            r.measurements_shared,
        )
        for r in page
    ]
    return Roster(entries, cursor, board_room(call.user_id))


class CoachEntry(Record):
    coach: Someone
    since: datetime
    conversation_id: UUID | None
    measurements_shared: bool


class Coaches(Record):
    coaches: list[CoachEntry]


@read("coaching:listCoaches")
async def list_coaches(call: Call, request: Payload) -> Coaches:
    """Everyone who sees the caller's training as their coach."""
    rows = await coaching.relations(call.db, "coach", None, MOST_COACHES)
    return Coaches(
        [CoachEntry(r.person, r.since, r.conversation_id, r.measurements_shared) for r in rows]
    )
