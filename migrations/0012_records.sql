-- What follows from training: personal records, the version of cached answers, and reminders.
-- Undo: DROP TABLE training_reminders, training_versions, personal_records; drop the functions
-- below with CASCADE.

-- The best set of each exercise by each metric, so that logging a set never reads history.
CREATE TABLE personal_records (
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    exercise_id uuid NOT NULL REFERENCES exercises ON DELETE CASCADE,
    metric text NOT NULL,
    value numeric NOT NULL,
    tiebreak numeric NOT NULL,
    set_id uuid NOT NULL REFERENCES sets ON DELETE CASCADE,
    -- Of the set's workout. Between equal sets, the first of the latest workout holds the record.
    started_at timestamptz NOT NULL,
    PRIMARY KEY (user_id, exercise_id, metric)
);
CREATE INDEX ON personal_records (set_id);

-- Changes with every write to a user's training. It lives here, so that it commits with the write
-- whatever Redis does, and is random, so that a restored backup never meets an old cache entry.
CREATE TABLE training_versions (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    version uuid NOT NULL DEFAULT gen_random_uuid()
);

-- The last local date on which the daily reminder went out.
CREATE TABLE training_reminders (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    local_date date NOT NULL
);

CALL protect('personal_records', 'training_versions', 'training_reminders');

GRANT SELECT, INSERT, UPDATE, DELETE ON personal_records TO spotter_app;
GRANT SELECT, INSERT, UPDATE ON training_versions TO spotter_app;
CREATE POLICY own ON personal_records TO spotter_app USING (user_id = caller());
CREATE POLICY own ON training_versions TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON personal_records FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));
CREATE POLICY coach ON training_versions FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));

CREATE FUNCTION training_changed(athlete uuid) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    INSERT INTO training_versions (user_id) VALUES (athlete)
    ON CONFLICT (user_id) DO UPDATE SET version = excluded.version;
END;

-- Cached answers hold exercises' names and muscles. Entrusted, because a coach's exercise or the
-- catalogue's is in other people's answers.
CREATE FUNCTION exercise_changed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM training_changed(user_id) FROM (
        SELECT user_id FROM sets WHERE exercise_id = NEW.id
        UNION SELECT user_id FROM plan_entries WHERE exercise_id = NEW.id ORDER BY user_id
    ) athletes;
    RETURN NULL;
END $$;
CALL entrust('exercise_changed()');
CREATE TRIGGER outdate_caches AFTER UPDATE ON exercises FOR EACH ROW
WHEN ((OLD.name, OLD.muscles, OLD.measure) IS DISTINCT FROM (NEW.name, NEW.muscles, NEW.measure))
EXECUTE FUNCTION exercise_changed();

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
        (
            'weight',
            CASE WHEN s.reps > 0 OR s.reps IS NULL AND measure IN ('time', 'distance')
                THEN round(s.weight_kg, 2) END,
            coalesce(s.reps, 0)::numeric
        ),
        ('one_rep_max', one_rep_max(s.weight_kg, s.reps), 0),
        ('reps', CASE WHEN measure = 'bodyweight' THEN s.reps END, 0),
        ('duration', CASE WHEN measure = 'time' THEN s.duration_s END, 0),
        ('distance', CASE WHEN measure = 'distance' THEN s.distance_m END, 0)
    ) AS score (metric, value, tiebreak)
    WHERE score.value > 0 AND s.kind <> 'warmup' AND measure <> 'assisted';
END;
