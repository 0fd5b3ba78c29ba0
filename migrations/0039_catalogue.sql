-- What the catalogue holds beyond a row of exercises, whose shape format 1 relies on, and what
-- imports must know of a user's earlier choices. storage/catalogue/ fills in the catalogue itself.
-- Undo: DROP TABLE catalogue_details, catalogue_version, imported_names, merged_exercises.

CREATE TABLE catalogue_details (
    exercise_id uuid PRIMARY KEY REFERENCES exercises ON DELETE CASCADE,
    -- The name that it was shipped or added under.
    first_name text NOT NULL,
    requires text[] NOT NULL,
    -- By language.
    names jsonb NOT NULL,
    -- What the operator has said of it, which outlasts upgrades.
    corrections jsonb
);

-- Nodes keep the catalogue in memory until this changes.
CREATE TABLE catalogue_version (version uuid NOT NULL);
INSERT INTO catalogue_version VALUES (gen_random_uuid());

-- Which of a user's names in another app stands for a catalogue exercise.
CREATE TABLE imported_names (
    user_id uuid DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    source text,
    exercise_id uuid REFERENCES exercises ON DELETE CASCADE,
    name text NOT NULL,
    PRIMARY KEY (user_id, source, exercise_id)
);
CREATE INDEX ON imported_names (exercise_id);

CREATE TABLE merged_exercises (
    user_id uuid DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    from_id uuid REFERENCES exercises ON DELETE CASCADE,
    into_id uuid NOT NULL REFERENCES exercises ON DELETE CASCADE,
    PRIMARY KEY (user_id, from_id)
);
CREATE INDEX ON merged_exercises (from_id);
CREATE INDEX ON merged_exercises (into_id);

CALL protect('catalogue_details', 'catalogue_version', 'imported_names', 'merged_exercises');

GRANT SELECT ON catalogue_details, catalogue_version TO spotter_app;
GRANT SELECT, INSERT, UPDATE (name), DELETE ON imported_names TO spotter_app;
GRANT SELECT, INSERT, UPDATE (into_id), DELETE ON merged_exercises TO spotter_app;
GRANT UPDATE (planned) ON workouts TO spotter_app;
