-- Estimated one-rep maxima.

-- Epley up to 5 reps and from 11, and Brzycki from 7 to 10, where the two meet. Brzycki's 6 is below
-- Epley's 5, so 6 lies halfway between its neighbours. More than 12 reps say too little.
CREATE FUNCTION one_rep_max(weight numeric, reps integer) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(CASE
    WHEN weight <= 0 OR reps NOT BETWEEN 1 AND 12 THEN NULL
    WHEN reps = 1 THEN weight
    WHEN reps = 6 THEN weight * 1.18325
    WHEN reps BETWEEN 7 AND 10 THEN weight * 36 / (37 - reps)
    ELSE weight * (1 + 0.0333 * reps)
END, 1);

-- The last one up to that date. NULL for a caller who may not read it, and so is what builds on it.
CREATE FUNCTION body_weight_on(athlete uuid, day date) RETURNS numeric LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT value FROM measurements
        WHERE user_id = athlete AND kind = 'body_weight' AND local_date <= day
        ORDER BY local_date DESC, measured_at DESC, id DESC LIMIT 1
    );
END $$;

CREATE FUNCTION lifts_body(measure text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN measure = ANY ('{bodyweight, assisted}');

-- Assistance that was not noted is unknown, whereas a load that was not noted is none.
CREATE FUNCTION estimate_with_body(s sets, measure text) RETURNS numeric
LANGUAGE plpgsql STABLE AS $$
DECLARE
    body numeric := body_weight_on(
        s.user_id, (SELECT local_date FROM workouts WHERE id = s.workout_id)
    );
    added numeric := CASE measure
        WHEN 'assisted' THEN -s.weight_kg ELSE coalesce(s.weight_kg, 0)
    END;
BEGIN
    RETURN one_rep_max(body + added, s.reps);
END $$;

CREATE FUNCTION set_estimate(s sets, measure text) RETURNS numeric LANGUAGE sql STABLE
RETURN CASE
    WHEN lifts_body(measure) THEN estimate_with_body(s, measure)
    ELSE one_rep_max(s.weight_kg, s.reps)
END;
