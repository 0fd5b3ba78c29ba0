-- Personal records.

CREATE POLICY own ON personal_records TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON personal_records FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));

-- Epley up to 5 reps, Brzycki up to 10, O'Conner up to 12. More reps say too little.
CREATE FUNCTION one_rep_max(weight numeric, reps integer) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(CASE
    WHEN weight <= 0 THEN NULL
    WHEN reps = 1 THEN weight
    WHEN reps BETWEEN 2 AND 5 THEN weight * (1 + 0.0333 * reps)
    WHEN reps BETWEEN 6 AND 10 THEN weight * 36 / (37 - reps)
    WHEN reps BETWEEN 11 AND 12 THEN weight * (1 + 0.025 * reps)
END, 1);

-- The records that a set competes for. Weights compare to 10 g, so that the same pounds, converted
-- here or by another app, are the same weight.
CREATE FUNCTION set_scores(s sets, measure text)
RETURNS TABLE (metric text, value numeric, tiebreak numeric) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
    SELECT * FROM (VALUES
        ('distance', CASE WHEN measure = 'distance' THEN s.distance_m END, 0::numeric),
        ('duration', CASE WHEN measure = 'time' THEN s.duration_s END, 0),
        ('one_rep_max', one_rep_max(s.weight_kg, s.reps), 0),
        ('reps', CASE WHEN measure = 'bodyweight' THEN s.reps END, 0),
        (
            'weight',
            CASE WHEN s.reps > 0 OR s.reps IS NULL AND measure IN ('time', 'distance')
                THEN round(s.weight_kg, 2) END,
            coalesce(s.reps, 0)
        )
    ) AS score (metric, value, tiebreak)
    WHERE score.value > 0 AND s.kind <> 'warmup' AND measure <> 'assisted';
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
            beaten := coalesce(beaten, '[]') || jsonb_build_object(
                'metric', claim.metric, 'value', claim.value, 'previous', held.value
            );
        END IF;
    END LOOP;
    RETURN beaten;
END $$;
