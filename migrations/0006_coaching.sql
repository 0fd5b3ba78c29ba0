-- Who coaches whom.
-- Undo: DROP POLICY coaching ON profiles; DROP FUNCTION coach_since; DROP TABLE coaching_offers,
-- coaching.

CREATE TABLE coaching (
    coach_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    athlete_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (coach_id, athlete_id)
);
CREATE INDEX ON coaching (athlete_id);

-- Waiting for the athlete's answer. An offer gives access to nothing.
CREATE TABLE coaching_offers (
    coach_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    athlete_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (coach_id, athlete_id)
);
CREATE INDEX ON coaching_offers (athlete_id);

CALL protect('coaching', 'coaching_offers');

GRANT SELECT ON coaching TO spotter_app;
CREATE POLICY own ON coaching TO spotter_app USING (caller() IN (coach_id, athlete_id));

-- Since when the caller has coached this athlete, or NULL if they do not.
CREATE FUNCTION coach_since(athlete uuid) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (SELECT created_at FROM coaching WHERE coach_id = caller() AND athlete_id = athlete);

-- The row stays through a block, a ban or a deletion, since each can be undone.
CREATE POLICY coaching ON profiles FOR SELECT TO spotter_app USING (
    CASE WHEN EXISTS (SELECT FROM coaching WHERE user_id IN (coach_id, athlete_id))
        THEN is_fellow_member(user_id) AND user_id <> ALL (kept_apart())
    END
);
