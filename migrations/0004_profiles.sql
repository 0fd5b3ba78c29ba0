-- Profiles, what people look for and where, their swipes, and the deck's search table.
-- Undo: DROP VIEW deck_sources; DROP TABLE deck_entries, swipes, location_changes, locations,
-- preferences, profiles; drop the functions below with CASCADE, for their triggers.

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
    visible boolean NOT NULL DEFAULT true,
    -- The onboarding steps that were saved or skipped. Until a reset, having a value counts too.
    steps_done text[] NOT NULL DEFAULT '{}',
    steps_were_reset boolean NOT NULL DEFAULT false,
    -- Names the cached copy. Random, since a counter would repeat after a restore from backup.
    version uuid NOT NULL DEFAULT gen_random_uuid()
);

-- A trigger, because accounts, pictures and moderation change profiles too.
CREATE FUNCTION note_profile_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.version := gen_random_uuid();
    NEW.steps_done := ARRAY(
        SELECT unnest(NEW.steps_done)
        UNION SELECT 'name' WHERE NEW.name IS DISTINCT FROM OLD.name AND NEW.name IS NOT NULL
        UNION SELECT 'gender' WHERE NEW.gender <> OLD.gender
        UNION SELECT 'photo' WHERE NEW.photo IS DISTINCT FROM OLD.photo AND NEW.photo IS NOT NULL
    );
    RETURN NEW;
END $$;
CREATE TRIGGER changed BEFORE UPDATE ON profiles FOR EACH ROW
EXECUTE FUNCTION note_profile_change();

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

-- Apart from locations, so that deleting the location does not restart the day's count.
CREATE TABLE location_changes (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    day date NOT NULL,
    count integer NOT NULL
);

CREATE TABLE swipes (
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    target_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    decision text NOT NULL CHECK (decision IN ('yes', 'no')),
    -- Whether this was the second yes.
    made_match boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (user_id, target_id)
);
CREATE INDEX ON swipes (target_id);

CALL protect('profiles', 'preferences', 'locations', 'location_changes', 'swipes');

GRANT SELECT,
    UPDATE (name, birth_date, gender, skill_level, bio, visible, steps_done, steps_were_reset)
ON profiles TO spotter_app;
CREATE POLICY own ON profiles TO spotter_app USING (user_id = caller());

GRANT SELECT, INSERT, UPDATE, DELETE ON preferences, locations TO spotter_app;
CREATE POLICY own ON preferences TO spotter_app USING (user_id = caller());
CREATE POLICY own ON locations TO spotter_app USING (user_id = caller());

GRANT SELECT, INSERT, UPDATE ON location_changes TO spotter_app;
CREATE POLICY own ON location_changes TO spotter_app USING (user_id = caller());

GRANT SELECT, UPDATE (made_match) ON swipes TO spotter_app;
CREATE POLICY own ON swipes TO spotter_app, spotter_deck USING (user_id = caller());

CREATE FUNCTION years_since(birth_date date) RETURNS integer LANGUAGE sql STABLE PARALLEL SAFE
RETURN extract(year FROM age((now() AT TIME ZONE 'UTC')::date, birth_date));

CREATE FUNCTION bio_or_default(bio text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(nullif(bio, ''), 'Looking for people nearby to train with.');

-- Stores the caller's decision, unless there is one already. False, and nothing is stored, if the
-- person has left or either has blocked the other. Entrusted, because other people's rows of users
-- are not the caller's to read.
CREATE FUNCTION swipe(target uuid, choice text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF target = ANY (kept_apart()) OR NOT EXISTS (
        SELECT FROM users WHERE id = target AND tenant_id = caller_tenant() AND status = 'active'
    ) THEN
        RETURN false;
    END IF;
    INSERT INTO swipes (user_id, target_id, decision) VALUES (caller(), target, choice)
    ON CONFLICT DO NOTHING;
    RETURN true;
END $$;
CALL entrust('swipe(uuid, text)');

-- The deck's search table. People who agree in everything that the deck filters by share a pool,
-- and the index leads with it, so a search never wades through people who do not suit.

-- People are pooled by how far they will go, so a wide search passes over those who will not.
CREATE FUNCTION deck_reaches() RETURNS integer[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ARRAY[25, 100, 500];

CREATE FUNCTION deck_pool(
    tenant uuid, activity text, session_type text, skill_level text, gender text,
    partner_gender text, reach_km integer
) RETURNS bigint LANGUAGE sql STABLE PARALLEL SAFE
RETURN ('x' || left(md5(
    concat_ws(' ', tenant, activity, session_type, skill_level, gender, partner_gender, reach_km)
), 16))::bit(64)::bigint;

-- One row for each activity of everyone who can be dealt.
CREATE VIEW deck_sources AS
SELECT u.id AS user_id,
    deck_pool(
        u.tenant_id, activity, w.session_type, p.skill_level, p.gender, w.partner_gender,
        (SELECT min(km) FROM unnest(deck_reaches()) km WHERE km >= w.max_distance_km)
    ) AS pool,
    l.lat, l.lon, w.max_distance_km, (u.last_active_at AT TIME ZONE 'UTC')::date AS active_on
FROM users u
JOIN profiles p ON p.user_id = u.id
JOIN preferences w ON w.user_id = u.id
JOIN locations l ON l.user_id = u.id,
unnest(w.activities) activity
WHERE u.status = 'active' AND p.visible AND (p.name, p.birth_date, p.skill_level) IS NOT NULL;

-- A copy of deck_sources, kept by the triggers below.
CREATE TABLE deck_entries (
    user_id uuid NOT NULL REFERENCES profiles ON DELETE CASCADE,
    pool bigint NOT NULL,
    lat double precision NOT NULL,
    lon double precision NOT NULL,
    max_distance_km double precision NOT NULL,
    active_on date NOT NULL,
    PRIMARY KEY (user_id, pool)
) WITH (fillfactor = 90);

-- `point` is generated, so a dump leaves it out and loads on either kind of server. The name of
-- the index tells a node which expressions to use.
DO $$
BEGIN
    CREATE EXTENSION IF NOT EXISTS btree_gist;
    BEGIN
        CREATE EXTENSION IF NOT EXISTS postgis;
        ALTER TABLE deck_entries ADD point geography
        GENERATED ALWAYS AS (geography(ST_SetSRID(ST_MakePoint(lon, lat), 4326))) STORED;
        CREATE INDEX deck_entries_postgis ON deck_entries USING gist (pool, point);
    EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege THEN
        CREATE EXTENSION IF NOT EXISTS earthdistance CASCADE;
        -- ll_to_earth(), spelled out: on PostgreSQL 15 it fails under a dump's search_path.
        ALTER TABLE deck_entries ADD point cube GENERATED ALWAYS AS (cube(ARRAY[
            earth() * cosd(lat) * cosd(lon), earth() * cosd(lat) * sind(lon), earth() * sind(lat)
        ])) STORED;
        CREATE INDEX deck_entries_earthdistance ON deck_entries USING gist (pool, point);
    END;
EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege THEN
    RAISE 'Nearby search needs extensions that this role cannot create. As an administrator, run '
        'CREATE EXTENSION postgis; CREATE EXTENSION btree_gist in this database, then migrate again.';
END $$;

CALL protect('deck_entries');

-- The deck has a read-only role of its own: a real policy would keep it off the spatial index.
GRANT SELECT ON deck_entries, profiles, swipes TO spotter_deck;
GRANT SELECT (id, tenant_id) ON users TO spotter_deck;
CREATE POLICY deck ON deck_entries FOR SELECT TO spotter_deck USING (true);
CREATE POLICY deck ON profiles FOR SELECT TO spotter_deck USING (true);
CREATE POLICY deck ON users FOR SELECT TO spotter_deck USING (true);

-- The argument names the row's column that holds the user's id. Entrusted, because operations may
-- not write this table. Loading a dump turns row_security off, which would make its queries fail.
CREATE FUNCTION refresh_deck_entries() RETURNS trigger LANGUAGE plpgsql SET row_security = on AS $$
DECLARE
    changed uuid := coalesce(to_jsonb(NEW), to_jsonb(OLD)) ->> TG_ARGV[0];
BEGIN
    -- Two changes to one person take turns, so that the second sees the first.
    PERFORM FROM profiles WHERE user_id = changed FOR NO KEY UPDATE;
    WITH due AS (
        INSERT INTO deck_entries SELECT DISTINCT * FROM deck_sources WHERE user_id = changed
        ON CONFLICT (user_id, pool) DO UPDATE
        SET lat = excluded.lat, lon = excluded.lon, max_distance_km = excluded.max_distance_km,
            active_on = excluded.active_on
        RETURNING pool
    )
    DELETE FROM deck_entries WHERE user_id = changed AND pool NOT IN (SELECT pool FROM due);
    RETURN NULL;
END $$;
CALL entrust('refresh_deck_entries()');

CREATE TRIGGER deck AFTER UPDATE ON users FOR EACH ROW
WHEN (
    (OLD.tenant_id, OLD.status, (OLD.last_active_at AT TIME ZONE 'UTC')::date)
    <> (NEW.tenant_id, NEW.status, (NEW.last_active_at AT TIME ZONE 'UTC')::date)
) EXECUTE FUNCTION refresh_deck_entries('id');
CREATE TRIGGER deck AFTER INSERT OR UPDATE OF name, birth_date, gender, skill_level, visible
ON profiles FOR EACH ROW EXECUTE FUNCTION refresh_deck_entries('user_id');
CREATE TRIGGER deck AFTER INSERT OR UPDATE OR DELETE ON preferences FOR EACH ROW
EXECUTE FUNCTION refresh_deck_entries('user_id');
CREATE TRIGGER deck AFTER INSERT OR UPDATE OF lat, lon OR DELETE ON locations FOR EACH ROW
EXECUTE FUNCTION refresh_deck_entries('user_id');
