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
    l.lat, l.lon, w.max_distance_km, (u.last_active_at AT TIME ZONE 'UTC')::date AS active_on,
    p.birth_date, coalesce(a.min_age, 0) AS min_age, coalesce(a.max_age, 999) AS max_age
FROM users u
JOIN profiles p ON p.user_id = u.id
JOIN preferences w ON w.user_id = u.id
JOIN locations l ON l.user_id = u.id
LEFT JOIN age_ranges a ON a.user_id = u.id,
unnest(w.activities) activity
WHERE u.status = 'active' AND p.visible AND (p.name, p.birth_date, p.skill_level) IS NOT NULL;

-- The deck has a read-only role of its own, since operations must not see where anybody is.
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
        INSERT INTO deck_entries (
            user_id, pool, lat, lon, max_distance_km, active_on, birth_date, min_age, max_age
        )
        SELECT DISTINCT * FROM deck_sources WHERE user_id = changed
        ON CONFLICT (user_id, pool) DO UPDATE
        SET lat = excluded.lat, lon = excluded.lon, max_distance_km = excluded.max_distance_km,
            active_on = excluded.active_on, birth_date = excluded.birth_date,
            min_age = excluded.min_age, max_age = excluded.max_age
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

CREATE TRIGGER deck AFTER INSERT OR UPDATE OR DELETE ON age_ranges FOR EACH ROW
EXECUTE FUNCTION refresh_deck_entries('user_id');

CREATE TRIGGER deck AFTER INSERT OR UPDATE OF lat, lon OR DELETE ON locations FOR EACH ROW
EXECUTE FUNCTION refresh_deck_entries('user_id');

CREATE POLICY deck ON blocks FOR SELECT TO spotter_deck USING (caller() IN (user_id, blocked_id));
