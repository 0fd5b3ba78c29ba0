-- Profiles, what people look for and where, and their swipes.
-- Undo: DROP TABLE swipes, locations, preferences, profiles; drop the functions below.

-- Made with the user. This is what partners may read.
CREATE TABLE profiles (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    name text,
    birth_date date,
    gender text NOT NULL DEFAULT 'unknown' CHECK (gender IN ('male', 'female', 'other', 'unknown')),
    skill_level text
        CHECK (skill_level IN ('beginner', 'intermediate', 'upper_intermediate', 'advanced', 'pro')),
    bio text,
    photo text,
    visible boolean NOT NULL DEFAULT true
);

CREATE TABLE preferences (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    activities text[] NOT NULL,
    partner_gender text NOT NULL
        CHECK (partner_gender IN ('male', 'female', 'other', 'unknown', 'any')),
    session_type text NOT NULL CHECK (session_type IN ('match', 'private')),
    max_distance_km double precision NOT NULL
);

-- Snapped to the grid before it gets here. Plain columns, so that data moves between servers with
-- and without PostGIS unchanged.
CREATE TABLE locations (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    lat double precision NOT NULL CHECK (lat BETWEEN -90 AND 90),
    lon double precision NOT NULL CHECK (lon BETWEEN -180 AND 180),
    accuracy double precision,
    place_name text,
    updated_at timestamptz NOT NULL DEFAULT now()
);

-- The name of the index tells a node which distance expression to use.
DO $$
BEGIN
    BEGIN
        CREATE EXTENSION IF NOT EXISTS postgis;
        CREATE INDEX locations_postgis ON locations
        USING gist (geography(ST_SetSRID(ST_MakePoint(lon, lat), 4326)));
    EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege THEN
        CREATE EXTENSION IF NOT EXISTS earthdistance CASCADE;
        CREATE INDEX locations_earthdistance ON locations USING gist (ll_to_earth(lat, lon));
    END;
EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege THEN
    RAISE 'Nearby search needs an extension that this role cannot create. As an administrator, '
        'run CREATE EXTENSION postgis in this database, then migrate again.';
END $$;

CREATE TABLE swipes (
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    target_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    decision text NOT NULL CHECK (decision IN ('yes', 'no')),
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (user_id, target_id)
);
CREATE INDEX ON swipes (target_id);

CALL protect('profiles', 'preferences', 'locations', 'swipes');

GRANT SELECT, UPDATE (name, birth_date, gender, skill_level, bio, visible) ON profiles
TO spotter_app;
CREATE POLICY own ON profiles TO spotter_app USING (user_id = caller());

GRANT SELECT, INSERT, UPDATE, DELETE ON preferences, locations TO spotter_app;
CREATE POLICY own ON preferences TO spotter_app USING (user_id = caller());
CREATE POLICY own ON locations TO spotter_app USING (user_id = caller());

GRANT SELECT ON swipes TO spotter_app;
CREATE POLICY own ON swipes TO spotter_app, spotter_deck USING (user_id = caller());

-- The deck has a read-only role of its own: a real policy would keep it off the spatial index.
GRANT SELECT ON profiles, preferences, locations, swipes TO spotter_deck;
GRANT SELECT (id, tenant_id, status, last_active_at) ON users TO spotter_deck;
CREATE POLICY deck ON users FOR SELECT TO spotter_deck USING (true);
CREATE POLICY deck ON profiles FOR SELECT TO spotter_deck USING (true);
CREATE POLICY deck ON preferences FOR SELECT TO spotter_deck USING (true);
CREATE POLICY deck ON locations FOR SELECT TO spotter_deck USING (true);

CREATE FUNCTION years_since(birth_date date) RETURNS integer LANGUAGE sql STABLE PARALLEL SAFE
RETURN extract(year FROM age((now() AT TIME ZONE 'UTC')::date, birth_date));

-- Stores the caller's decision, unless there is one already. False if the caller cannot have been
-- dealt this person. Entrusted, because other people's rows of users are not the caller's to read.
CREATE FUNCTION swipe(target uuid, choice text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM users WHERE id = target AND tenant_id = caller_tenant()) THEN
        RETURN false;
    END IF;
    INSERT INTO swipes (user_id, target_id, decision) VALUES (caller(), target, choice)
    ON CONFLICT DO NOTHING;
    RETURN true;
END $$;
CALL entrust('swipe(uuid, text)');
