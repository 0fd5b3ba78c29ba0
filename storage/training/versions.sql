-- The version of cached answers about a user's training.

CREATE POLICY own ON training_versions TO spotter_app USING (user_id = caller());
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
