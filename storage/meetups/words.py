"""A meetup's words, for moderation. All of this needs the owner's rights."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection


async def of(db: Connection, meetup_id: UUID) -> tuple[UUID, str]:
    """The host, and all that they wrote."""
    sql = r"""
        SELECT host_id, concat_ws(E'\n', title, activity, description, directions)
        FROM meetups JOIN meetup_directions ON meetup_id = id WHERE id = $1
    """
    [(host_id, text)] = await db.fetch(sql, meetup_id)
    return host_id, text


async def sharing_with(db: Connection, meetup_id: UUID) -> list[UUID]:
    """It, and the other dates of its series."""
    sql = """
        SELECT id FROM meetups
        WHERE id = $1 OR series_id = (SELECT series_id FROM meetups WHERE id = $1)
    """
    return [row["id"] for row in await db.fetch(sql, meetup_id)]


async def remove(db: Connection, meetup_ids: Collection[UUID]) -> set[UUID]:
    """With their copies. Returns those that are neither cancelled nor over."""
    sql = """
        WITH people AS (
            SELECT user_id FROM meetup_places WHERE meetup_id = ANY ($1)
        ), events AS (
            UPDATE room_events SET data = NULL
            WHERE room IN (SELECT 'user:' || user_id FROM people) AND subject = ANY ($1)
        ), results AS (
            UPDATE remembered_results SET result = NULL, fingerprint = NULL
            WHERE user_id IN (TABLE people) AND subject = ANY ($1)
        ), directions AS (
            UPDATE meetup_directions SET directions = NULL WHERE meetup_id = ANY ($1)
        )
        UPDATE meetups SET title = 'Removed by a moderator', activity = 'other', description = NULL,
            revision = revision + 1, revised_at = now()
        WHERE id = ANY ($1) RETURNING id, ends_at > now() AND NOT is_cancelled AS is_on
    """
    return {row["id"] for row in await db.fetch(sql, meetup_ids) if row["is_on"]}
