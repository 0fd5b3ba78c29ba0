-- Personal records.
--
-- Two metrics are stored under names of their own. `with_body` is a `one_rep_max` that would give
-- the athlete's weight away. `assistance` is the `weight` of an assisted exercise, negated, so that
-- the highest value holds every record.

CREATE POLICY own ON personal_records TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON personal_records FOR SELECT TO spotter_app
USING (
    user_id = caller()
    OR user_id = ANY ((SELECT coached_athletes())::uuid[])
        AND (metric <> 'with_body' OR shares_measurements(user_id))
);

-- As clients know it.
CREATE FUNCTION shown_metric(metric text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE metric
    WHEN 'with_body' THEN 'one_rep_max' WHEN 'assistance' THEN 'weight' ELSE metric
END;

-- The records that a set competes for. Weights compare to 10 g, so that the same pounds, converted
-- here or by another app, are the same weight.
CREATE FUNCTION set_scores(s sets, measure text)
RETURNS TABLE (metric text, value numeric, tiebreak numeric) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM (VALUES
        ('distance', CASE WHEN measure = 'distance' THEN s.distance_m END, 0::numeric),
        ('duration', CASE WHEN measure = 'time' THEN s.duration_s END, 0),
        (
            CASE WHEN lifts_body(measure) THEN 'with_body' ELSE 'one_rep_max' END,
            set_estimate(s, measure), 0
        ),
        ('reps', CASE WHEN measure = 'bodyweight' THEN s.reps END, 0),
        (
            CASE measure WHEN 'assisted' THEN 'assistance' ELSE 'weight' END,
            CASE WHEN s.reps > 0 OR s.reps IS NULL AND measure IN ('time', 'distance')
                THEN round(CASE measure WHEN 'assisted' THEN -s.weight_kg ELSE s.weight_kg END, 2)
            END,
            coalesce(s.reps, 0)
        )
    ) AS score (metric, value, tiebreak)
    WHERE s.kind <> 'warmup' AND (
        score.value > 0
        -- Nodes of format 1 fail on a metric that they do not know.
        OR score.metric = 'assistance' AND score.value <= 0 AND format_version() >= 2
    );
END;

-- Makes the set the holder of every record that it beats or equals in a later workout. Returns those
-- that it beats, as a JSON array, or NULL.
CREATE FUNCTION claim_records(s sets, measure text, workout_start timestamptz) RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
    claim personal_records;
    held personal_records;
    beaten jsonb;
BEGIN
    FOREACH claim IN ARRAY ARRAY(
        SELECT ROW(s.user_id, s.exercise_id, metric, value, tiebreak, s.id, workout_start)
            ::personal_records
        FROM set_scores(s, measure) score
        WHERE (
            SELECT (r.value, r.tiebreak, r.started_at) < (score.value, score.tiebreak, workout_start)
            FROM personal_records r
            WHERE r.user_id = s.user_id AND r.exercise_id = s.exercise_id AND r.metric = score.metric
        ) IS NOT FALSE
    ) LOOP
        SELECT * INTO held FROM personal_records
        WHERE user_id = s.user_id AND exercise_id = s.exercise_id AND metric = claim.metric;
        INSERT INTO personal_records SELECT claim.*
        ON CONFLICT (user_id, exercise_id, metric) DO UPDATE
        SET value = excluded.value, tiebreak = excluded.tiebreak, set_id = excluded.set_id,
            started_at = excluded.started_at;
        IF ((claim.value, claim.tiebreak) > (held.value, held.tiebreak)) IS NOT FALSE THEN
            beaten := coalesce(beaten, '[]') || (
                jsonb_build_object(
                    'metric', shown_metric(claim.metric), 'value', abs(claim.value),
                    'previous', abs(held.value)
                ) || CASE claim.metric
                    WHEN 'assistance' THEN '{"assisted": true}'
                    WHEN 'with_body' THEN '{"withBodyWeight": true}'
                    ELSE '{}'
                END::jsonb
            );
        END IF;
    END LOOP;
    RETURN beaten;
END $$;

-- What the records of these exercises should be: of all the athlete's sets, or only `among` these.
-- Spelled as lookups, since right after an import the planner's statistics know nothing of it.
CREATE FUNCTION best_scores(athlete uuid, exercise_ids uuid[], among uuid[])
RETURNS SETOF personal_records LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH chosen AS MATERIALIZED (SELECT * FROM sets WHERE id = ANY (among))
    SELECT athlete, e.id, best.* FROM exercises e, LATERAL (
        SELECT DISTINCT ON (metric) metric, value, tiebreak, id, started_at
        FROM (
            SELECT score.*, s.id, s.number,
                (SELECT started_at FROM workouts WHERE id = s.workout_id),
                rank() OVER (PARTITION BY metric ORDER BY value DESC, tiebreak DESC)
            FROM (
                SELECT * FROM sets WHERE exercise_id = e.id AND user_id = athlete AND among IS NULL
                UNION ALL SELECT * FROM chosen WHERE exercise_id = e.id AND user_id = athlete
            ) s, set_scores(s, e.measure) score
        ) ranked
        WHERE rank = 1 ORDER BY metric, started_at DESC, number
    ) best
    WHERE e.id = ANY (exercise_ids);
END $$;

CREATE FUNCTION rebuild_records(athlete uuid, exercise_ids uuid[], among uuid[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM personal_records WHERE user_id = athlete AND exercise_id = ANY (exercise_ids);
    INSERT INTO personal_records SELECT * FROM best_scores(athlete, exercise_ids, among);
END $$;

-- For one athlete at a time, holding their room as any write does, so that nodes go on serving.
-- False once nobody is left.
CREATE FUNCTION rebuild_stale_records() RETURNS boolean LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    athlete uuid := (SELECT user_id FROM stale_records ORDER BY user_id LIMIT 1);
BEGIN
    IF athlete IS NULL THEN
        RETURN false;
    END IF;
    PERFORM lock_rooms(ARRAY['user:' || athlete], true);
    DELETE FROM stale_records WHERE user_id = athlete;
    IF FOUND THEN
        PERFORM rebuild_records(athlete, ARRAY(
            SELECT DISTINCT exercise_id FROM workouts w,
                LATERAL (SELECT exercise_id FROM sets WHERE workout_id = w.id OFFSET 0) s
            WHERE w.user_id = athlete
        ), NULL);
        PERFORM training_changed(athlete);
    END IF;
    RETURN true;
END $$;
