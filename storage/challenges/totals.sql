-- What a member has done towards a challenge.
--
-- A set in an open workout touches nothing here: such workouts are summed when they are read. The
-- total of the finished ones is stored. Any change of history drops it, and it is then summed when
-- read as well, until the worker has stored it again.

-- The finished workouts that count, or the open ones.
CREATE FUNCTION challenge_workouts(c challenges, athlete uuid, finished boolean) RETURNS uuid[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF finished THEN
        RETURN ARRAY(
            SELECT id FROM workouts
            WHERE user_id = athlete AND local_date BETWEEN c.first_day AND c.last_day
                AND finished_at IS NOT NULL AND source IS NULL
        );
    END IF;
    -- IS TRUE keeps the planner on the index of open workouts.
    RETURN ARRAY(
        SELECT id FROM workouts
        WHERE user_id = athlete AND finished_at IS NULL AND visibility <> 'private'
            AND (local_date BETWEEN c.first_day AND c.last_day) IS TRUE AND source IS NULL
    );
END $$;

-- The metrics mean what they do in storage/training/totals.py. Plans are made once for each
-- connection, perhaps while the tables are still tiny.
CREATE FUNCTION challenge_total(c challenges, athlete uuid, finished boolean) RETURNS numeric
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
AS $$
DECLARE
    counted uuid[] := challenge_workouts(c, athlete, finished);
    total numeric;
BEGIN
    CASE c.metric
    WHEN 'volume' THEN
        SELECT sum(lifted) INTO total FROM (
            SELECT exercise_id, sum(weight_kg * reps) AS lifted FROM sets
            WHERE workout_id = ANY (counted) AND kind <> 'warmup' GROUP BY exercise_id OFFSET 0
        ) s WHERE (SELECT measure FROM exercises WHERE id = s.exercise_id) <> 'assisted';
    WHEN 'sets' THEN
        SELECT count(*) INTO total FROM sets WHERE workout_id = ANY (counted) AND kind <> 'warmup';
    WHEN 'distance' THEN
        SELECT sum(distance_m) INTO total FROM sets WHERE workout_id = ANY (counted);
    WHEN 'workouts' THEN
        SELECT count(*) INTO total FROM workouts WHERE id = ANY (counted)
            AND (last_set_number > 0 OR finished_at IS NOT NULL AND NOT auto_closed);
    WHEN 'duration' THEN
        SELECT sum(extract(epoch FROM finished_at - started_at)) INTO total FROM workouts
        WHERE id = ANY (counted);
    END CASE;
    RETURN coalesce(total, 0);
END $$;

CREATE FUNCTION challenge_value(c challenges, e challenge_entries) RETURNS numeric
LANGUAGE sql STABLE
RETURN round(CASE
    WHEN e.total IS NOT NULL AND NOT e.is_training THEN e.total
    ELSE coalesce(e.total, challenge_total(c, e.user_id, true)) + challenge_total(c, e.user_id, false)
END, 2);

-- Entrusted, because a coach's change to an exercise reaches other people's totals.
CREATE FUNCTION drop_challenge_totals() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE challenge_entries SET total = NULL
    WHERE user_id = NEW.user_id AND NOT frozen AND total IS NOT NULL;
    NEW.has_totals := false;
    RETURN NEW;
END $$;
CALL entrust('drop_challenge_totals()');

CREATE TRIGGER challenge_totals BEFORE UPDATE OF version ON training_versions FOR EACH ROW
WHEN (OLD.has_totals) EXECUTE FUNCTION drop_challenge_totals();
