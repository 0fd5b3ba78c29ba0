-- The catalogue, and personal exercises.

-- Ids follow from the names, so they are the same on every server.
CREATE FUNCTION catalogue_id(name text) RETURNS uuid LANGUAGE sql IMMUTABLE
RETURN overlay(overlay(md5(name) PLACING '3' FROM 13) PLACING '8' FROM 17)::uuid;

CREATE POLICY catalogue ON exercises FOR SELECT TO spotter_app
USING (owner_id IS NULL AND caller() IS NOT NULL);
CREATE POLICY own ON exercises TO spotter_app USING (owner_id = caller());

-- All that users have written in these exercises, or NULL if they are the catalogue's.
CREATE FUNCTION personal_text(ids uuid[]) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT string_agg(
            array_to_string(aliases || ARRAY[name, description, instructions], E'\n'), E'\n'
        )
        FROM (
            SELECT seen.* FROM exercises e, as_seen(e) seen
            WHERE e.id = ANY (ids) AND e.owner_id IS NOT NULL
        ) personal
    );
END $$;

-- Whoever may see a template or a plan can read the personal exercises in it.
CREATE FUNCTION is_planned(exercise uuid) RETURNS boolean LANGUAGE plpgsql STABLE COST 1000 AS $$
BEGIN
    RETURN EXISTS (SELECT FROM plan_entries WHERE exercise_id = exercise)
        OR EXISTS (SELECT FROM templates WHERE exercise = ANY (exercise_ids));
END $$;

CREATE POLICY planned ON exercises FOR SELECT TO spotter_app
USING (CASE WHEN owner_id <> caller() THEN is_planned(id) END);

-- Whoever may see a set can read its personal exercise.
-- A function, so that a policy on sets may ask about exercises without the two recursing.
CREATE FUNCTION sees_a_set_of(exercise uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM sets WHERE exercise_id = exercise);
END $$;

CREATE POLICY in_a_set ON exercises FOR SELECT TO spotter_app
USING (CASE WHEN owner_id <> caller() THEN sees_a_set_of(id) END);
