-- Finding when an exercise was last done.

-- The athlete's latest workouts with sets of this exercise, before a start and an id.
--
-- An exercise that they do often is found by walking back through their workouts, and a rare one
-- through its own sets, so neither reads years of history. The settings keep the walk on the index,
-- whatever the planner believes about this athlete.
CREATE FUNCTION latest_workouts_with(
    athlete uuid, exercise uuid, before_start timestamptz, before_id uuid, most integer
) RETURNS SETOF workouts LANGUAGE plpgsql STABLE ROWS 5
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
