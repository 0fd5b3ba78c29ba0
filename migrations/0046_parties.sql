-- Parties: people who train together, each in a workout of their own.
-- Undo: DROP TABLE party_people, parties CASCADE.

CREATE TABLE parties (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    host_id uuid NOT NULL REFERENCES users,
    -- The party may outlast any of these three.
    group_id uuid,
    meetup_id uuid,
    template_id uuid,
    -- The shared bar and whose turn it is, or NULL without turns.
    bar jsonb,
    rest jsonb,
    started_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    ended_at timestamptz
) WITH (fillfactor = 70);
CREATE INDEX ON parties (host_id);
CREATE INDEX ON parties (ended_at);

CREATE TABLE party_people (
    party_id uuid REFERENCES parties ON DELETE CASCADE,
    user_id uuid REFERENCES users ON DELETE CASCADE,
    status text NOT NULL CHECK (status IN ('invited', 'joined', 'left', 'removed')),
    -- Asked in person, and not as one of the group or the meetup. They can leave and come back.
    is_named boolean NOT NULL DEFAULT false,
    -- The rest is set on joining. `place` is the order of it: a new primary's clock may be behind.
    place integer,
    joined_at timestamptz,
    name text,
    -- Without a foreign key, since a deletion is heard of when the workout has gone.
    workout_id uuid,
    set_count integer NOT NULL DEFAULT 0,
    volume_kg numeric NOT NULL DEFAULT 0,
    finished_at timestamptz,
    is_away boolean NOT NULL DEFAULT false,
    PRIMARY KEY (party_id, user_id)
) WITH (fillfactor = 70);
CREATE INDEX ON party_people (user_id, status);

CALL protect('parties', 'party_people');
GRANT SELECT ON parties TO spotter_app;
GRANT SELECT, UPDATE (set_count, volume_kg) ON party_people TO spotter_app;
