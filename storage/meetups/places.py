"""Who has a place, and who waits for one. All of this needs the owner's rights."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.meetups.meetups import COLUMNS, Meetup, MeetupStatus
from storage.postgres import Connection
from storage.records import Record, fetch_all

Seat = Literal["going", "waiting"]

HOLDS = "status IN ('invited', 'going', 'waiting')"
_IS_ON = "ends_at > now() AND NOT is_cancelled"
_VIEWS = f"""
    SELECT {COLUMNS}, user_id AS viewer_id FROM meetups m
    JOIN meetup_places p ON p.meetup_id = m.id JOIN meetup_directions d ON d.meetup_id = m.id
"""


class View(Meetup):
    viewer_id: UUID


class Tally(Record):
    id: UUID
    going_count: int
    waiting_count: int


class Place(Record):
    meetup_id: UUID
    user_id: UUID


class DuePlace(Place):
    # Or the meetup's own id, if it is in none.
    series_id: UUID


async def views(db: Connection, meetup_ids: Collection[UUID]) -> list[View]:
    """Of all with a place or an invitation. The earliest date first."""
    sql = f"{_VIEWS} WHERE m.id = ANY ($1) AND {HOLDS} ORDER BY starts_at, m.id"
    return await fetch_all(db, View, sql, meetup_ids)


async def views_from(db: Connection, places: Collection[Place]) -> list[View]:
    sql = f"""
        {_VIEWS} WHERE (m.id, user_id) IN (SELECT * FROM unnest($1::uuid[], $2::uuid[]))
        ORDER BY starts_at, m.id
    """
    ids = [place.meetup_id for place in places], [place.user_id for place in places]
    return await fetch_all(db, View, sql, *ids)


async def has_had(db: Connection, place: Place) -> bool:
    sql = "SELECT true FROM meetup_places WHERE (meetup_id, user_id) = ($1, $2)"
    return bool(await db.fetchval(sql, place.meetup_id, place.user_id))


async def going_with_both(db: Connection, one: UUID, other: UUID) -> dict[UUID, set[UUID]]:
    """Everyone who is going, for each meetup to come that these two share."""
    sql = f"""
        SELECT meetup_id, array_agg(user_id) FROM meetup_places JOIN meetups ON id = meetup_id
        WHERE status = 'going' AND {_IS_ON} AND id IN (
            SELECT meetup_id FROM meetup_places WHERE user_id IN ($1, $2) AND status = 'going'
            GROUP BY meetup_id HAVING count(*) = 2
        )
        GROUP BY meetup_id
    """
    return {meetup_id: set(going) for meetup_id, going in await db.fetch(sql, one, other)}


async def first_in_line(db: Connection, meetup_ids: Collection[UUID]) -> list[DuePlace]:
    """As many for each meetup as it has free places."""
    sql = f"""
        SELECT meetup_id, user_id, coalesce(series_id, id) AS series_id FROM meetups m, LATERAL (
            SELECT * FROM meetup_places WHERE meetup_id = m.id AND status = 'waiting' ORDER BY turn
            LIMIT capacity - (
                SELECT count(*) FROM meetup_places WHERE meetup_id = m.id AND status = 'going'
            )
        ) line
        WHERE m.id = ANY ($1) AND {_IS_ON} ORDER BY turn, starts_at
    """
    return await fetch_all(db, DuePlace, sql, meetup_ids)


async def seat_host(db: Connection, meetup_ids: Collection[UUID]) -> None:
    sql = """
        INSERT INTO meetup_places (meetup_id, user_id, status, is_invited, turn)
        SELECT id, host_id, 'going', false, 0 FROM meetups WHERE id = ANY ($1)
    """
    await db.execute(sql, meetup_ids)


async def take(db: Connection, place: Place, status: Seat) -> None:
    """Behind everybody else. Who moves up from the line has still to hear of earlier changes."""
    sql = """
        INSERT INTO meetup_places AS p (meetup_id, user_id, status, is_invited, turn, told_revision)
        SELECT $1, $2, $3, false, max(turn) + 1, (SELECT revision FROM meetups WHERE id = $1)
        FROM meetup_places WHERE meetup_id = $1
        ON CONFLICT (meetup_id, user_id) DO UPDATE
        SET status = $3, turn = excluded.turn, since = clock_timestamp(), told_revision =
            CASE p.status WHEN 'waiting' THEN p.told_revision ELSE excluded.told_revision END
    """
    await db.execute(sql, place.meetup_id, place.user_id, status)


async def vacate(
    db: Connection,
    meetup_ids: Collection[UUID],
    user_id: UUID,
    *,
    is_barred: bool,
    stays_invited: bool,
) -> dict[UUID, MeetupStatus]:
    """Returns what they held until now, the earliest date first."""
    sql = f"""
        WITH vacated AS (
            INSERT INTO meetup_places AS p (meetup_id, user_id, status, is_invited, turn)
            SELECT unnest($1::uuid[]), $2, $3, false, 0
            ON CONFLICT (meetup_id, user_id) DO UPDATE
            SET status = $3, is_invited = p.is_invited AND $4, since = clock_timestamp()
            WHERE p.status <> 'removed'
        )
        SELECT id, status FROM meetup_places JOIN meetups ON id = meetup_id
        WHERE id = ANY ($1) AND user_id = $2 AND {HOLDS} ORDER BY starts_at
    """
    status = "removed" if is_barred else "left"
    return {
        row[0]: row[1] for row in await db.fetch(sql, meetup_ids, user_id, status, stays_invited)
    }


async def invite(
    db: Connection, meetup_ids: Collection[UUID], user_ids: Collection[UUID]
) -> list[Place]:
    """Returns the new invitations. Someone who has declined one is not asked again."""
    sql = """
        WITH joined AS (
            UPDATE meetup_places SET is_invited = true
            WHERE meetup_id = ANY ($1) AND user_id = ANY ($2) AND status IN ('going', 'waiting')
        )
        INSERT INTO meetup_places AS p (meetup_id, user_id, status, is_invited, turn, told_revision)
        SELECT meetup, person, 'invited', true, 0, (SELECT revision FROM meetups WHERE id = meetup)
        FROM unnest($1::uuid[]) meetup, unnest($2::uuid[]) person
        WHERE NOT EXISTS (
            SELECT FROM meetup_places WHERE (meetup_id, user_id) = (meetup, person)
                AND (is_invited OR status IN ('going', 'waiting'))
        )
        ON CONFLICT (meetup_id, user_id) DO UPDATE
        SET status = 'invited', is_invited = true, since = clock_timestamp(),
            told_revision = excluded.told_revision
        RETURNING meetup_id, user_id
    """
    return await fetch_all(db, Place, sql, meetup_ids, user_ids)


async def count_unanswered(db: Connection, host_id: UUID) -> int:
    sql = f"""
        SELECT count(*) FROM meetups JOIN meetup_places ON meetup_id = id
        WHERE host_id = $1 AND {_IS_ON} AND status = 'invited'
    """
    return int(await db.fetchval(sql, host_id))


async def recount(db: Connection, meetup_ids: Collection[UUID]) -> list[Tally]:
    """Returns the new counts of those that are neither cancelled nor over."""
    sql = f"""
        WITH counted AS (
            UPDATE meetups SET (going_count, waiting_count) = (
                SELECT count(*) FILTER (WHERE status = 'going'),
                    count(*) FILTER (WHERE status = 'waiting')
                FROM meetup_places WHERE meetup_id = id
            )
            WHERE id = ANY ($1) RETURNING *
        )
        SELECT id, going_count, waiting_count FROM counted WHERE {_IS_ON}
    """
    return await fetch_all(db, Tally, sql, meetup_ids)


async def cancel(db: Connection, meetup_ids: Collection[UUID]) -> None:
    sql = """
        UPDATE meetups SET is_cancelled = true, revision = revision + 1, revised_at = now(),
            cancelled_in = revision + 1
        WHERE id = ANY ($1) AND NOT is_cancelled
    """
    await db.execute(sql, meetup_ids)


async def hosted_by(db: Connection, host_id: UUID) -> list[UUID]:
    sql = f"SELECT id FROM meetups WHERE host_id = $1 AND {_IS_ON}"
    return [row["id"] for row in await db.fetch(sql, host_id)]


async def upcoming_of_guest(db: Connection, user_id: UUID) -> list[UUID]:
    sql = f"""
        SELECT id FROM meetup_places JOIN meetups ON id = meetup_id
        WHERE user_id = $1 AND host_id <> $1 AND ends_at > now() AND ({HOLDS} OR is_invited)
    """
    return [row["id"] for row in await db.fetch(sql, user_id)]


async def lost_by_parting(db: Connection, guest: UUID, host: UUID, *, is_block: bool) -> list[UUID]:
    """A block takes every place and invitation. An unmatch takes those that the match gave."""
    sql = f"""
        SELECT id FROM meetup_places JOIN meetups ON id = meetup_id
        WHERE user_id = $1 AND host_id = $2 AND ({HOLDS} OR is_invited) AND (
            $3 OR ends_at > now() AND (
                status IN ('invited', 'left') OR visibility <> 'tenant' AND group_id IS NULL
            )
        )
    """
    return [row["id"] for row in await db.fetch(sql, guest, host, is_block)]


async def claim_reminders(db: Connection, until: datetime, limit: int) -> list[Place]:
    """Of those going to what starts by then. Each start is claimed once for each of them."""
    sql = """
        WITH due AS MATERIALIZED (
            SELECT meetup_id, user_id, starts_at FROM meetups JOIN meetup_places p ON meetup_id = id
            WHERE starts_at > now() AND starts_at <= $1 AND NOT is_cancelled AND status = 'going'
                AND reminded_of IS DISTINCT FROM starts_at
            LIMIT $2 FOR NO KEY UPDATE OF p SKIP LOCKED
        )
        UPDATE meetup_places p SET reminded_of = starts_at FROM due
        WHERE (p.meetup_id, p.user_id) = (due.meetup_id, due.user_id)
        RETURNING p.meetup_id, p.user_id
    """
    return await fetch_all(db, Place, sql, until, limit)
