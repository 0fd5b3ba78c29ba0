"""Storing a file's workouts, many at a time."""

from collections.abc import AsyncIterator, Sequence
from datetime import datetime
from uuid import UUID

from storage.cursors import in_batches
from storage.imports.history import FileWorkout, Source
from storage.postgres import Connection


async def take_turn(db: Connection, seconds: int) -> None:
    """Waits for the caller's other imports, on any node, and keeps them out until the commit."""
    usual = await db.fetchval("SHOW lock_timeout")
    await db.execute(f"SET LOCAL lock_timeout = '{seconds:d}s'")
    await db.execute("SELECT pg_advisory_xact_lock(hashtextextended('import:' || caller(), 0))")
    await db.execute("SELECT set_config('lock_timeout', $1, true)", usual)


async def prepare_for_bulk(db: Connection) -> None:
    # Deferred checks would run at the commit, while the caller's room is held. And a foreign key's
    # check that was planned for a small table would scan the growing one for every set.
    await db.execute(
        "SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL enable_seqscan = off; SET LOCAL jit = off; "
        "DISCARD PLANS"
    )


async def starts(db: Connection) -> AsyncIterator[tuple[datetime, str]]:
    """When and in which zone each of the caller's workouts started."""
    sql = "SELECT started_at, tz FROM workouts WHERE user_id = caller()"
    async for batch in in_batches(db, 2000, sql):
        for started_at, tz in batch:
            yield started_at, tz


async def insert(
    db: Connection, source: Source, workouts: Sequence[FileWorkout], exercise_ids: Sequence[UUID]
) -> None:
    """They are private. One that was still going on is closed as a forgotten one is."""
    await db.execute(
        """
        WITH given AS MATERIALIZED (
            SELECT gen_random_uuid() AS id, * FROM jsonb_to_recordset($2) AS w (
                name text, notes text, category text, started_at timestamptz,
                finished_at timestamptz, tz text, local_date date, training_load integer,
                perceived_exertion numeric, sets jsonb
            )
        ), stored AS (
            INSERT INTO workouts (
                id, tenant_id, source, name, notes, category, started_at, tz, local_date,
                training_load, perceived_exertion, last_set_number, auto_closed, finished_at
            )
            SELECT id, (SELECT caller_tenant()), $1, name, notes, category, started_at, tz,
                local_date, training_load, perceived_exertion,
                coalesce((sets -> -1 ->> 'number')::integer, 0), finished_at IS NULL,
                coalesce(finished_at, greatest(started_at, (
                    SELECT max(completed_at)
                    FROM jsonb_to_recordset(sets) AS s (completed_at timestamptz)
                )))
            FROM given
        )
        INSERT INTO sets (
            workout_id, exercise_id, number, kind, reps, weight_kg, weight_lb, distance_m,
            duration_s, calories, rpe, notes, superset_group, completed_at
        )
        SELECT w.id, ($3::uuid[])[s.exercise + 1], number, kind, reps, weight_kg, weight_lb,
            distance_m, duration_s, calories, rpe, s.notes, superset_group,
            coalesce(completed_at, w.started_at)
        FROM given w, jsonb_to_recordset(w.sets) AS s (
            exercise integer, number integer, kind text, reps integer, weight_kg numeric,
            weight_lb numeric, distance_m numeric, duration_s numeric, calories numeric,
            rpe numeric, notes text, superset_group integer, completed_at timestamptz
        )
        """,
        source,
        workouts,
        exercise_ids,
    )
