-- Reading an athlete's history without going through its years.

-- The athlete's latest workouts with sets of this exercise, before a start and an id.
--
-- An exercise that they do often is found by walking back through their workouts, and a rare one
-- through its own sets, so neither reads years of history. The settings keep the walk on the index,
-- whatever the planner believes about this athlete.
CREATE FUNCTION latest_workouts_with(
    athlete uuid, exercise uuid, before_start timestamptz, before_id uuid, most integer
) RETURNS SETOF workouts LANGUAGE plpgsql STABLE ROWS 5 SET plan_cache_mode = force_generic_plan
SET enable_sort = off SET enable_bitmapscan = off SET enable_seqscan = off SET jit = off AS $$
DECLARE
    few_sets constant integer := 60;
    longest_walk constant integer := 50 + 10 * most;
    ids uuid[] := '{}';
BEGIN
    PERFORM FROM sets WHERE exercise_id = exercise AND user_id = athlete OFFSET few_sets LIMIT 1;
    IF FOUND THEN
        ids := ARRAY(
            SELECT id FROM (
                SELECT id FROM workouts
                WHERE user_id = athlete AND started_at <= before_start
                    AND (started_at, id) < (before_start, before_id)
                ORDER BY started_at DESC, id DESC LIMIT longest_walk
            ) w
            WHERE EXISTS (
                SELECT FROM sets WHERE workout_id = w.id AND (exercise_id = exercise) IS TRUE OFFSET 0
            ) LIMIT most
        );
    END IF;
    IF cardinality(ids) < most THEN
        ids := ARRAY(SELECT workout_id FROM sets WHERE exercise_id = exercise AND user_id = athlete);
    END IF;
    RETURN QUERY
    SELECT * FROM (SELECT * FROM workouts WHERE id = ANY (ids) OFFSET 0) w
    WHERE (started_at, id) < (before_start, before_id) ORDER BY started_at DESC, id DESC LIMIT most;
END $$;

-- The days on which the caller or their athlete has trained: by each split, and under NULL in all.
-- This and the next are entrusted, because the policy of workouts reads whole rows, and they need
-- only an index.
CREATE FUNCTION training_days(athlete uuid)
RETURNS TABLE (split uuid, days bigint, last_date date) LANGUAGE plpgsql STABLE
SET enable_bitmapscan = off SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF athlete = caller() OR athlete = ANY (coached_athletes()) THEN
        RETURN QUERY
        WITH trained AS (
            SELECT DISTINCT local_date, split_id FROM workouts w WHERE user_id = athlete AND CASE
                WHEN finished_at IS NOT NULL AND NOT auto_closed THEN true
                ELSE (SELECT last_set_number > 0 FROM workouts WHERE id = w.id)
            END
        )
        SELECT NULL, count(DISTINCT local_date), max(local_date) FROM trained
        UNION ALL SELECT split_id, count(*), max(local_date) FROM trained
        WHERE split_id IS NOT NULL GROUP BY split_id;
    END IF;
END $$;
CALL entrust('training_days(uuid)');

CREATE FUNCTION count_own_workouts() RETURNS bigint LANGUAGE plpgsql STABLE
SET enable_bitmapscan = off SET enable_seqscan = off SET jit = off AS $$
BEGIN
    RETURN (SELECT count(*) FROM workouts WHERE user_id = (SELECT caller()));
END $$;
CALL entrust('count_own_workouts()');
