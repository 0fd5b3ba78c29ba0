"""Storing a file's workouts, many at a time."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from storage.cursors import in_batches
from storage.imports.history import FileWorkout, Outline, Source
from storage.postgres import Connection


async def prepare_for_bulk(db: Connection) -> None:
    # Deferred checks would run at the commit, while the caller's room is held. And a foreign key's
    # check that was planned for a small table would scan the growing one for every set.
    await db.execute(
        "SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL enable_seqscan = off; SET LOCAL jit = off; "
        "DISCARD PLANS"
    )


async def outlines(db: Connection, first: datetime, last: datetime) -> list[Outline]:
    """The caller's workouts from two days before `first` to two days after `last`."""
    sql = """
        SELECT started_at, tz, source, name,
            floor(extract(epoch FROM coalesce(finished_at, started_at) - started_at) / 60)::integer,
            (
                SELECT ROW(
                    count(*), coalesce(sum(reps), 0),
                    coalesce(round(max(weight_kg)::float * 4), 0)::integer
                ) FROM sets WHERE workout_id = w.id
            ),
            coalesce((SELECT is_remnant FROM imported_workouts WHERE workout_id = w.id), false)
        FROM workouts w WHERE user_id = caller() AND started_at
            BETWEEN $1::timestamptz - interval '2 days' AND $2::timestamptz + interval '2 days'
    """
    return [Outline(*row) async for rows in in_batches(db, 2000, sql, first, last) for row in rows]


async def count(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM workouts WHERE user_id = caller()"))


async def insert(
    db: Connection,
    import_id: UUID,
    source: Source,
    workouts: Sequence[FileWorkout],
    exercise_ids: Sequence[UUID],
) -> None:
    """They are private. One that was still going on is closed as a forgotten one is."""
    reserves = await db.fetchval(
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
            FROM given RETURNING id, last_set_number
        ), listed AS (
            INSERT INTO imported_workouts (workout_id, import_id, last_set_number)
            SELECT id, $4, last_set_number FROM stored
        ), given_sets AS MATERIALIZED (
            SELECT gen_random_uuid() AS id, w.id AS workout_id, w.started_at, s.*
            FROM given w, jsonb_to_recordset(w.sets) AS s (
                exercise integer, number integer, kind text, reps integer, weight_kg numeric,
                weight_lb numeric, distance_m numeric, duration_s numeric, calories numeric,
                rpe numeric, notes text, superset_group integer, completed_at timestamptz,
                rir numeric
            )
        ), stored_sets AS (
            INSERT INTO sets (
                id, workout_id, exercise_id, number, kind, reps, weight_kg, weight_lb, distance_m,
                duration_s, calories, rpe, notes, superset_group, completed_at
            )
            SELECT id, workout_id, ($3::uuid[])[exercise + 1], number, kind, reps, weight_kg,
                weight_lb, distance_m, duration_s, calories, rpe, notes, superset_group,
                coalesce(completed_at, started_at)
            FROM given_sets
        )
        SELECT jsonb_object_agg(id, rir) FROM given_sets WHERE rir IS NOT NULL
        """,
        source,
        workouts,
        exercise_ids,
        import_id,
    )
    if reserves:  # Their policy looks for the sets, which the statement that adds them cannot see.
        sql = "INSERT INTO set_reserves SELECT key::uuid, value::numeric FROM jsonb_each($1)"
        await db.execute(sql, reserves)
