"""What a node asks about the challenges that its sockets watch, with the owner's rights.

Each query serves all of them. Ids are text here, which Python hashes and sorts much faster.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from storage.postgres import Connection

# By user.
Values = dict[str, float]


class Pulse(NamedTuple):
    version: str
    # For each member whose value can change without a new version, a mark that changes with it.
    marks: dict[str, str]


async def pulses(db: Connection, challenge_ids: Collection[str]) -> dict[str, Pulse]:
    """Its cost follows the members who are training or have just trained, and not all of them."""
    sql = """
        SELECT id::text, version::text, (
            SELECT json_object_agg(e.user_id, concat(
                (SELECT version FROM training_versions WHERE user_id = e.user_id), (
                    SELECT count(*) || '.' || sum(last_set_number) FROM workouts
                    WHERE user_id = e.user_id AND finished_at IS NULL AND visibility <> 'private'
                )
            ))
            FROM challenge_entries e WHERE challenge_id = c.id AND (total IS NULL OR is_training)
        ) FROM challenges c WHERE id = ANY ($1)
    """
    rows = await db.fetch(sql, challenge_ids)
    return {key: Pulse(version, marks or {}) for key, version, marks in rows}


async def all_values(db: Connection, challenge_ids: Collection[str]) -> dict[str, Values]:
    sql = """
        SELECT id::text, (
            SELECT json_object_agg(user_id, challenge_value(c, e)) FROM challenge_entries e
            WHERE challenge_id = c.id
        ) FROM challenges c WHERE id = ANY ($1)
    """
    return {key: values or {} for key, values in await db.fetch(sql, challenge_ids)}


async def some_values(db: Connection, entries: Sequence[tuple[str, str]]) -> dict[str, Values]:
    """For these pairs of a challenge and a user."""
    sql = """
        SELECT c.id::text, json_object_agg(due.user_id, challenge_value(c, e))
        FROM unnest($1::uuid[], $2::uuid[]) due (challenge_id, user_id)
        JOIN challenges c ON c.id = due.challenge_id, LATERAL (
            SELECT e FROM challenge_entries e
            WHERE (challenge_id, user_id) = (due.challenge_id, due.user_id) OFFSET 0
        ) found
        GROUP BY c.id
    """
    return {row[0]: row[1] for row in await db.fetch(sql, *zip(*entries, strict=True))}


async def kept_apart(db: Connection, user_ids: Collection[str]) -> dict[str, list[str]]:
    """For those of these users who have any, the people with whom they have a block."""
    sql = """
        SELECT viewer::text, array_agg(other::text) FROM (
            SELECT user_id, blocked_id FROM blocks WHERE user_id = ANY ($1)
            UNION SELECT blocked_id, user_id FROM blocks WHERE blocked_id = ANY ($1)
        ) apart (viewer, other) GROUP BY viewer
    """
    return {row[0]: row[1] for row in await db.fetch(sql, user_ids)}
