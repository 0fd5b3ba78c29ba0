-- Profiles, what people look for, and where.

-- A trigger, because accounts, pictures and moderation change profiles too.
CREATE FUNCTION note_profile_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.version := gen_random_uuid();
    NEW.steps_done := ARRAY(
        SELECT unnest(NEW.steps_done)
        UNION SELECT 'name' WHERE NEW.name IS DISTINCT FROM OLD.name AND NEW.name IS NOT NULL
        UNION SELECT 'gender' WHERE NEW.gender <> OLD.gender
        UNION SELECT 'photo' WHERE NEW.photo IS DISTINCT FROM OLD.photo AND NEW.photo IS NOT NULL
    );
    RETURN NEW;
END $$;

CREATE TRIGGER changed BEFORE UPDATE ON profiles FOR EACH ROW
EXECUTE FUNCTION note_profile_change();

CREATE POLICY own ON profiles TO spotter_app USING (user_id = caller());

CREATE POLICY own ON preferences TO spotter_app USING (user_id = caller());

CREATE POLICY own ON age_ranges TO spotter_app USING (user_id = caller());

CREATE POLICY own ON locations TO spotter_app USING (user_id = caller());

CREATE POLICY own ON location_changes TO spotter_app USING (user_id = caller());

-- The age that others see. It goes by UTC, so that it does not give a time zone away. Someone who is
-- admitted on their 18th birthday may be a day ahead of that.
CREATE FUNCTION years_since(birth_date date) RETURNS integer LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN birth_date IS NOT NULL THEN
    greatest(18, extract(year FROM age((now() AT TIME ZONE 'UTC')::date, birth_date)))
END;

CREATE FUNCTION bio_or_default(bio text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(nullif(bio, ''), 'Looking for people nearby to train with.');
