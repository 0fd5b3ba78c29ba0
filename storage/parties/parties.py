"""Parties. Changing one needs the owner's rights."""

from datetime import datetime, timedelta
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional
from storage.training.racks import Rack, Unit
from storage.training.targets import Plates, SuggestedSet
from storage.training.workouts import Rest


class Party(Record):
    id: UUID
    room: str
    host_id: UUID
    group_id: UUID | None
    meetup_id: UUID | None
    template_id: UUID | None
    turns: bool
    started_at: datetime
    ended_at: datetime | None


class BarChange(Record):
    """In the unit of the party's bar, and the heaviest first."""

    unit: Unit
    # All that is on the bar afterwards.
    plates: list[Plates]
    remove: list[Plates]
    add: list[Plates]


class Turn(Record):
    user_id: UUID
    # Counts the party's turns. The same number again brings a new load for the same turn.
    number: int
    since: datetime
    exercise_id: UUID | None
    # None if neither a plan nor an earlier set of this workout says what they lift.
    load: SuggestedSet | None
    # None unless the load goes on a barbell.
    change: BarChange | None


class Bar(Record):
    rack: Rack
    rest_s: int
    turn_s: int
    # None once everyone has finished.
    turn: Turn | None = None
    # The set that was lifted last with its exercise, and the last weight on the barbell.
    set_id: UUID | None = None
    exercise_id: UUID | None = None
    weight_kg: float | None = None
    # Turns in a row that nobody took.
    lapses: int = 0
    # Whether a job will look at this turn again.
    is_watched: bool = False


class StoredParty(Party):
    bar: Bar | None
    rest: Rest | None

    def outline(self) -> Party:
        return Party(*(getattr(self, name) for name in Party.__struct_fields__))


class ListedParty(Party):
    # The caller's, or None while they are only invited.
    workout_id: UUID | None


_COLUMNS = "p.*, 'party:' || p.id AS room, p.bar IS NOT NULL AS turns"


def room_of(party_id: UUID) -> str:
    return f"party:{party_id}"


async def insert(
    db: Connection,
    party_id: UUID,
    host_id: UUID,
    *,
    group_id: UUID | None,
    meetup_id: UUID | None,
    template_id: UUID | None,
    bar: Bar | None,
) -> StoredParty | None:
    """None if the id is taken."""
    sql = f"""
        INSERT INTO parties AS p (id, tenant_id, host_id, group_id, meetup_id, template_id, bar)
        SELECT $1, tenant_id, id, $3, $4, $5, $6 FROM users WHERE id = $2
        ON CONFLICT DO NOTHING RETURNING {_COLUMNS}
    """
    values = party_id, host_id, group_id, meetup_id, template_id, bar
    return await fetch_optional(db, StoredParty, sql, *values)


async def save(db: Connection, party: StoredParty) -> None:
    sql = "UPDATE parties SET host_id = $2, bar = $3, rest = $4, ended_at = $5 WHERE id = $1"
    await db.execute(sql, party.id, party.host_id, party.bar, party.rest, party.ended_at)


async def delete(db: Connection, party_id: UUID) -> None:
    await db.execute("DELETE FROM parties WHERE id = $1", party_id)


async def find(db: Connection, party_id: UUID) -> StoredParty | None:
    sql = f"SELECT {_COLUMNS} FROM parties p WHERE id = $1"
    return await fetch_optional(db, StoredParty, sql, party_id)


async def newest(
    db: Connection, before: tuple[datetime, UUID] | None, limit: int
) -> list[ListedParty]:
    """Those that the caller is in, or is invited to."""
    sql = f"""
        SELECT {_COLUMNS}, own.workout_id FROM party_people own, LATERAL (
            SELECT * FROM parties WHERE id = own.party_id OFFSET 0
        ) p
        WHERE user_id = caller() AND status IN ('invited', 'joined')
            AND (started_at, id) < (coalesce($1::timestamptz, 'infinity'), $2)
        ORDER BY started_at DESC, id DESC LIMIT $3
    """
    return await fetch_all(db, ListedParty, sql, *(before or (None, UUID(int=0))), limit)


async def ended(db: Connection, longer_ago_than: timedelta, limit: int) -> list[UUID]:
    sql = "SELECT id FROM parties WHERE ended_at < now() - $1::interval ORDER BY ended_at LIMIT $2"
    return [row[0] for row in await db.fetch(sql, longer_ago_than, limit)]


async def is_lent(db: Connection, party: Party) -> bool:
    """Whether its template is a personal one of whoever started it, and they are still there."""
    sql = """
        SELECT true FROM templates t JOIN party_people p USING (user_id)
        WHERE t.id = $2 AND p.party_id = $1 AND p.status = 'joined' AND p.place = 1
    """
    return bool(await db.fetchval(sql, party.id, party.template_id))


async def is_going_to(db: Connection, meetup_id: UUID) -> bool:
    """Whether the caller has a place at this meetup, and it is not over."""
    return bool(await db.fetchval("SELECT meetup_access($1)", meetup_id))
