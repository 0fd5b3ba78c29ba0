-- Other rooms that hear of a workout's sets, such as a party's.
-- Undo: DROP TABLE workout_audiences CASCADE.

-- A row stays when it ends, so that deletion and erasure find the copies in that room's log.
CREATE TABLE workout_audiences (
    workout_id uuid REFERENCES workouts ON DELETE CASCADE,
    room text,
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    -- Whoever may be in the room may read the workout, so the tenant's rules for text apply.
    is_shared boolean NOT NULL,
    -- Its sets take the slow way, through Python.
    needs_handler boolean NOT NULL,
    ended_at timestamptz,
    PRIMARY KEY (workout_id, room)
);
CREATE INDEX ON workout_audiences (user_id);
CREATE INDEX ON workout_audiences (room);

CALL protect('workout_audiences');
GRANT SELECT, INSERT, UPDATE (needs_handler, ended_at) ON workout_audiences TO spotter_app;
