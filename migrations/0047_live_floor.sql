-- Heart rates, and requests for a spot.
-- Undo: DROP TABLE heart_rates, pulse_sharers, spot_requests CASCADE.

-- Those who let others see their heart rate.
CREATE TABLE pulse_sharers (
    user_id uuid PRIMARY KEY DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    since timestamptz NOT NULL DEFAULT now()
);

-- Apart from the workout, whose row is read by all who watch it.
CREATE TABLE heart_rates (
    workout_id uuid PRIMARY KEY,
    user_id uuid NOT NULL DEFAULT caller(),
    mean_bpm double precision,
    max_bpm double precision,
    zones_s double precision[],
    FOREIGN KEY (workout_id, user_id) REFERENCES workouts (id, athlete_id) ON DELETE CASCADE
);

-- A request goes with its check-in, since past visits are not kept.
CREATE TABLE spot_requests (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id uuid NOT NULL DEFAULT caller() REFERENCES check_ins ON DELETE CASCADE,
    text text,
    requested_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz NOT NULL,
    -- NULL while it is open.
    outcome text CHECK (outcome IN ('claimed', 'withdrawn', 'lapsed')),
    claimed_by uuid REFERENCES users ON DELETE SET NULL,
    -- The spot_appearance() that the floor was last told.
    told jsonb
);
CREATE INDEX ON spot_requests (user_id);
CREATE INDEX ON spot_requests (claimed_by);

CALL protect('pulse_sharers', 'heart_rates', 'spot_requests');

GRANT SELECT, INSERT, DELETE ON pulse_sharers TO spotter_app;
GRANT SELECT, INSERT, UPDATE (mean_bpm, max_bpm, zones_s), DELETE ON heart_rates TO spotter_app;
-- Whoever claimed it may be hidden, and `told` names those who have blocked its member.
GRANT SELECT (id, user_id, text, requested_at, expires_at, outcome),
    INSERT (user_id, text, expires_at), UPDATE (outcome) ON spot_requests TO spotter_app;
