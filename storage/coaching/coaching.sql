-- Who coaches whom, and what that shows of a person.

CREATE POLICY own ON coaching TO spotter_app USING (caller() IN (coach_id, athlete_id));

-- Since when the caller has coached this athlete, or NULL if they do not.
CREATE FUNCTION coach_since(athlete uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT created_at FROM coaching WHERE coach_id = caller() AND athlete_id = athlete);
END $$;

-- The row stays through a block, a ban or a deletion, since each can be undone.
CREATE FUNCTION trains_with(other uuid) RETURNS boolean LANGUAGE plpgsql STABLE COST 1000 AS $$
BEGIN
    PERFORM FROM coaching WHERE (coach_id, athlete_id) IN ((caller(), other), (other, caller()));
    RETURN FOUND AND is_fellow_member(other) AND other <> ALL (kept_apart());
END $$;

CREATE POLICY coaching ON profiles FOR SELECT TO spotter_app USING (trains_with(user_id));

-- The people all of whose training the caller sees. Policies ask once for each statement.
CREATE FUNCTION coached_athletes() RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT athlete_id FROM coaching
        WHERE coach_id = caller() AND athlete_id <> ALL ((SELECT kept_apart())::uuid[])
            AND is_fellow_member(athlete_id)
    );
END $$;
