"""Who has yet to hear of a meetup's latest revision. All of this needs the owner's rights."""

from collections.abc import Collection
from uuid import UUID

from storage.meetups.places import HOLDS, Place
from storage.postgres import Connection

_UNTOLD = f"""
    meetups JOIN meetup_places ON meetup_id = id
    WHERE id = ANY ($1) AND told_revision < revision AND {HOLDS}
"""


async def next_people(db: Connection, meetup_ids: Collection[UUID], places: int) -> list[UUID]:
    """As many as have this many places between them: the host, and then by their soonest date."""
    sql = f"""
        SELECT user_id FROM (
            SELECT user_id, sum(count(*)) OVER (
                ORDER BY bool_or(user_id <> host_id), min(starts_at), user_id
            ) - count(*) AS ahead
            FROM {_UNTOLD} GROUP BY user_id
        ) people
        WHERE ahead < $2::integer
    """
    return [row["user_id"] for row in await db.fetch(sql, meetup_ids, places)]


async def claim(
    db: Connection, meetup_ids: Collection[UUID], user_ids: Collection[UUID]
) -> tuple[list[Place], list[Place]]:
    """Notes them as told. Returns where the news is a change, and where it is the cancelling."""
    sql = f"""
        UPDATE meetup_places p SET told_revision = due.revision FROM (
            SELECT meetup_id, user_id, revision, told_revision < cancelled_in AS is_cancelling
            FROM {_UNTOLD} AND user_id = ANY ($2)
        ) due
        WHERE (p.meetup_id, p.user_id) = (due.meetup_id, due.user_id)
        RETURNING p.meetup_id, p.user_id, is_cancelling
    """
    changed: list[Place] = []
    cancelled: list[Place] = []
    for meetup_id, user_id, is_cancelling in await db.fetch(sql, meetup_ids, user_ids):
        (cancelled if is_cancelling else changed).append(Place(meetup_id, user_id))
    return changed, cancelled
