"""Reading what is exported, a little at a time, within one snapshot."""

from collections.abc import AsyncIterator
from uuid import UUID

import asyncpg
import msgspec

from storage.cursors import in_batches
from storage.imports.history import FileExercise, FileWorkout
from storage.personal_data.sections import Section
from storage.postgres import Connection

ROWS_AT_ONCE = 500
WORKOUTS_AT_ONCE = 20


class History(msgspec.Struct):
    """One workout as the CSV holds it. Its sets point into `exercises`."""

    user_id: UUID
    workout: FileWorkout
    exercises: list[FileExercise]


async def prepare(db: Connection) -> None:
    # The snapshot holds no lock that a write needs, and it idles while the archive is written.
    await db.execute("SET LOCAL idle_in_transaction_session_timeout = '60s'; SET LOCAL jit = off")


def rows(db: Connection, section: Section, subject: UUID) -> AsyncIterator[list[asyncpg.Record]]:
    return in_batches(db, ROWS_AT_ONCE, section.sql, subject)


async def histories(db: Connection, whose: str, subject: UUID) -> AsyncIterator[list[str]]:
    """Each is a History as JSON. One person's are together, the oldest first."""
    sql = f"""
        SELECT json_build_object(
            'user_id', w.user_id, 'workout', w, 'exercises', ARRAY(
                SELECT (
                    SELECT json_build_object(
                        'name', CASE WHEN owner_id <> $1
                            THEN (exercise_for(e, $1)).name ELSE name
                        END,
                        'measure', measure, 'equipment', equipment, 'muscles', muscles,
                        'personal', owner_id IS NOT NULL
                    ) FROM exercises e WHERE id = exercise_id
                ) FROM sets WHERE workout_id = w.id ORDER BY number
            )
        )::text
        FROM (
            SELECT *, ARRAY(
                SELECT to_json(s) FROM (
                    SELECT *, row_number() OVER (ORDER BY number) - 1 AS exercise,
                        (SELECT rir FROM set_reserves WHERE set_id = sets.id)
                    FROM sets WHERE workout_id = workouts.id
                ) s ORDER BY number
            ) AS sets
            FROM workouts WHERE user_id {whose}
        ) w ORDER BY w.user_id, w.started_at, w.id
    """
    await db.execute("SET LOCAL TimeZone = 'UTC'")
    async for batch in in_batches(db, WORKOUTS_AT_ONCE, sql, subject):
        yield [row[0] for row in batch]
