-- Measurements, habits and reps in reserve. Records are worked out again, by corrected estimates.
-- Undo: DROP TABLE measurements, measurement_shares, week_starts, weekly_goals, set_reserves,
-- stale_records.

-- Whose personal records `spotter migrate` has yet to work out again. It is filled first, since a
-- foreign key holds up writes to its table until the commit.
CREATE TABLE stale_records (user_id uuid PRIMARY KEY);
INSERT INTO stale_records SELECT DISTINCT user_id FROM workouts;
ALTER TABLE stale_records ADD FOREIGN KEY (user_id) REFERENCES users ON DELETE CASCADE NOT VALID;

CREATE TABLE measurements (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    kind text NOT NULL,
    -- In kilograms, percent or centimetres, by its kind.
    value numeric NOT NULL,
    measured_at timestamptz NOT NULL,
    tz text NOT NULL,
    local_date date NOT NULL
);
CREATE INDEX ON measurements (user_id, measured_at, id);
CREATE INDEX ON measurements (user_id, local_date);
CREATE INDEX weigh_ins ON measurements (user_id, local_date, measured_at, id)
WHERE kind = 'body_weight';

-- The choice ends with the coaching, so that a later one starts without it.
CREATE TABLE measurement_shares (
    coach_id uuid,
    athlete_id uuid,
    PRIMARY KEY (athlete_id, coach_id),
    FOREIGN KEY (coach_id, athlete_id) REFERENCES coaching ON DELETE CASCADE
);

CREATE TABLE week_starts (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    weekday text NOT NULL
);

-- Earlier goals stay, so that a new one neither breaks nor invents a streak.
CREATE TABLE weekly_goals (
    user_id uuid REFERENCES users ON DELETE CASCADE,
    since date,
    days integer NOT NULL,
    PRIMARY KEY (user_id, since)
);

-- Reps in reserve. It is no column of sets, whose shape format 1 relies on.
CREATE TABLE set_reserves (
    set_id uuid PRIMARY KEY REFERENCES sets ON DELETE CASCADE,
    rir numeric NOT NULL
);

CALL protect(
    'measurements', 'measurement_shares', 'week_starts', 'weekly_goals', 'set_reserves',
    'stale_records'
);

GRANT SELECT, INSERT, UPDATE, DELETE ON measurements, weekly_goals, set_reserves TO spotter_app;
GRANT SELECT, INSERT, UPDATE ON week_starts TO spotter_app;
GRANT SELECT, INSERT, DELETE ON measurement_shares TO spotter_app;
