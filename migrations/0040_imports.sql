-- What each import added, so that it can be undone.
-- Undo: DROP TABLE imported_exercises, imported_workouts, imports.

CREATE TABLE imports (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    source text NOT NULL,
    imported_at timestamptz NOT NULL DEFAULT now(),
    workouts integer NOT NULL DEFAULT 0,
    sets integer NOT NULL DEFAULT 0,
    first_started_at timestamptz,
    status text NOT NULL DEFAULT 'imported' CHECK (status = ANY ('{imported, undoing, undone}')),
    -- The exercises that have lost sets to an undo which is still going on.
    stale_exercise_ids uuid[] NOT NULL DEFAULT '{}'
);
CREATE INDEX ON imports (user_id, imported_at, id);

-- These are no columns of workouts and exercises, whose shapes format 1 relies on.
CREATE TABLE imported_workouts (
    workout_id uuid PRIMARY KEY REFERENCES workouts ON DELETE CASCADE,
    import_id uuid NOT NULL REFERENCES imports ON DELETE CASCADE,
    user_id uuid NOT NULL DEFAULT caller(),
    -- Sets with a higher number were logged later.
    last_set_number integer NOT NULL,
    -- The import was undone, and only those later sets are left.
    is_remnant boolean NOT NULL DEFAULT false
);
CREATE INDEX ON imported_workouts (import_id);

CREATE TABLE imported_exercises (
    exercise_id uuid PRIMARY KEY REFERENCES exercises ON DELETE CASCADE,
    import_id uuid NOT NULL REFERENCES imports ON DELETE CASCADE,
    user_id uuid NOT NULL DEFAULT caller(),
    -- It was deleted by an undo, and not by its owner.
    is_undone boolean NOT NULL DEFAULT false
);
CREATE INDEX ON imported_exercises (import_id);

CALL protect('imports', 'imported_workouts', 'imported_exercises');

GRANT SELECT, INSERT, UPDATE ON imports, imported_workouts, imported_exercises TO spotter_app;
