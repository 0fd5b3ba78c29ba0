-- What people keep of a personal exercise once they no longer follow its owner.
-- Undo: DROP TABLE kept_exercises, exercise_wordings.

CREATE TABLE kept_exercises (
    exercise_id uuid REFERENCES exercises ON DELETE CASCADE,
    -- A user, or a tenant other than the owner's.
    holder uuid,
    -- The columns that hold its owner's words, by name.
    words jsonb NOT NULL,
    PRIMARY KEY (exercise_id, holder)
);
CREATE INDEX ON kept_exercises (holder);

-- When those words last changed. It is no column of exercises, whose shape format 1 relies on.
CREATE TABLE exercise_wordings (
    exercise_id uuid PRIMARY KEY REFERENCES exercises ON DELETE CASCADE,
    written_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CALL protect('kept_exercises', 'exercise_wordings');
