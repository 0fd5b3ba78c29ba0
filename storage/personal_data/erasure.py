"""Removing a user from the database. Foreign keys take most of it; here is the rest."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection

_OWN_ROOMS = """
    SELECT 'user:' || $1::uuid AS name
    UNION SELECT 'workout:' || id FROM workouts WHERE user_id = $1
    UNION SELECT 'workout:' || id FROM deleted_training d
    WHERE user_id = $1 AND NOT EXISTS (SELECT FROM workouts w WHERE w.id = d.id)
"""


async def rooms_to_tell(db: Connection, user_id: UUID) -> list[str]:
    """Other people's rooms through which a phone may have got this user's content."""
    rows = await db.fetch(
        f"""
        WITH people (id) AS (
            SELECT unnest(ARRAY[user_a, user_b]) FROM matches WHERE $1 IN (user_a, user_b)
            UNION SELECT unnest(ARRAY[user_a, user_b]) FROM conversations
            WHERE $1 IN (user_a, user_b)
            UNION SELECT unnest(ARRAY[coach_id, athlete_id]) FROM coaching
            WHERE $1 IN (coach_id, athlete_id)
            UNION SELECT unnest(ARRAY[coach_id, athlete_id]) FROM coaching_offers
            WHERE $1 IN (coach_id, athlete_id)
            UNION SELECT user_id FROM blocks WHERE blocked_id = $1
            UNION SELECT user_id FROM program_assignments WHERE assigned_by = $1
            UNION SELECT unnest(ARRAY[w.user_id, c.user_id])
            FROM cheers c JOIN workouts w ON w.id = c.workout_id WHERE c.user_id = $1
            UNION SELECT c.user_id
            FROM cheers c JOIN workouts w ON w.id = c.workout_id WHERE w.user_id = $1
        )
        SELECT 'user:' || id FROM people
        UNION SELECT 'workout:' || workout_id FROM cheers WHERE user_id = $1
        UNION SELECT room FROM room_events WHERE $1 = ANY (quotes)
        EXCEPT SELECT name FROM ({_OWN_ROOMS}) own
        """,
        user_id,
    )
    return [row[0] for row in rows]


async def hand_on_exercises(db: Connection, user_id: UUID) -> None:
    """A personal exercise that others train with passes to one of them, and out of all lists."""
    await db.execute(
        """
        WITH own AS (
            SELECT id FROM exercises WHERE owner_id = $1
        ), listing AS (
            SELECT own.id AS exercise_id, t.*
            FROM own JOIN templates t ON own.id = ANY (exercise_ids)
        ), uses (rank, exercise_id, user_id) AS (
            SELECT 1, exercise_id, user_id FROM sets WHERE exercise_id IN (TABLE own)
            UNION SELECT 2, exercise_id, user_id FROM plan_entries WHERE exercise_id IN (TABLE own)
            UNION SELECT 3, exercise_id, user_id FROM listing
            UNION SELECT 4, exercise_id, w.user_id
            FROM listing JOIN workouts w ON w.template_id = listing.id
            UNION SELECT 5, exercise_id, (
                SELECT u.id FROM users u
                WHERE u.id <> $1 AND u.tenant_id = coalesce(listing.tenant_id, u.tenant_id)
                ORDER BY u.role = 'athlete', u.created_at LIMIT 1
            ) FROM listing WHERE scope <> 'user'
        )
        UPDATE exercises e
        SET owner_id = heir.user_id, deleted_at = coalesce(deleted_at, now()), aliases = '{}',
            description = NULL, instructions = NULL, video_url = NULL, thumbnail_url = NULL
        FROM (
            SELECT DISTINCT ON (exercise_id) * FROM uses WHERE user_id <> $1
            ORDER BY exercise_id, rank
        ) heir WHERE e.id = heir.exercise_id
        """,
        user_id,
    )


async def delete_training(db: Connection, user_id: UUID) -> None:
    """The bulk of a user's rows, and their own rooms. It needs nobody else's room."""
    for table, column in (("room_events", "room"), ("rooms", "name")):
        sql = f"DELETE FROM {table} WHERE {column} = ANY (ARRAY({_OWN_ROOMS}))"
        await db.execute(sql, user_id)
    for table in ("workouts", "meals", "aerobics", "remembered_results"):
        await db.execute(f"DELETE FROM {table} WHERE user_id = $1", user_id)


async def delete_jobs(
    db: Connection, user_id: UUID, email: str | None, spared: Collection[str]
) -> None:
    """Those that name the user or their address. Jobs of a `spared` kind stay unless failed."""
    await db.execute(
        """
        DELETE FROM pgqueuer
        WHERE (position($1 IN payload) > 0 OR position($2 IN payload) > 0)
            AND (entrypoint <> ALL ($3) OR status = 'failed')
        """,
        str(user_id).encode(),
        f'"{email}"'.encode() if email else None,
        spared,
    )


async def delete_user(db: Connection, user_id: UUID, email: str | None) -> None:
    await db.execute("DELETE FROM sign_in_codes WHERE email = $1", email)
    # Pushes to others name their sender in `data` or in their collapse key.
    await db.execute("DELETE FROM pushes WHERE strpos(content::text, $1) > 0", str(user_id))
    for table in ("attendance", "online_users"):
        await db.execute(f"DELETE FROM {table} WHERE user_id = $1", user_id)
    await db.execute("DELETE FROM users WHERE id = $1", user_id)


async def blank_copies(db: Connection, user_id: UUID) -> None:
    """Reads both tables whole: an index on `quotes` would cost every hot write."""
    unquoted = "quotes = array_remove(quotes, $1) WHERE $1 = ANY (quotes)"
    await db.execute(f"UPDATE room_events SET data = NULL, {unquoted}", user_id)
    sql = f"UPDATE remembered_results SET result = NULL, fingerprint = NULL, {unquoted}"
    await db.execute(sql, user_id)
