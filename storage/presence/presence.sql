-- Who is online.

CREATE POLICY own ON hidden_presence TO spotter_app USING (user_id = caller());

-- One change at a time in the whole cluster, so that each is told once and `at` orders them.
CREATE FUNCTION lock_presence() RETURNS void LANGUAGE sql
RETURN pg_advisory_xact_lock('online_users'::regclass::integer, 0);

-- The partners who may have a socket. One who has only just connected is not yet among
-- online_users, but has just fetched a ticket.
CREATE FUNCTION presence_audience(who uuid) RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT u.id FROM (
            SELECT user_b AS id FROM matches WHERE user_a = who AND ended_at IS NULL
            UNION ALL SELECT user_a FROM matches WHERE user_b = who AND ended_at IS NULL
        ) partner JOIN users u USING (id)
        WHERE u.last_active_at > now() - interval '20 minutes'
            OR EXISTS (SELECT FROM online_users o WHERE o.user_id = u.id)
    );
END $$;
REVOKE ALL ON FUNCTION presence_audience FROM PUBLIC;

-- A node's report. It renews the lease, and clears away the nodes whose leases have run out.
CREATE FUNCTION report_attendance(node uuid, lease interval, arrived uuid[], departed uuid[])
RETURNS SETOF presence_change LANGUAGE plpgsql
SET lock_timeout = '7s'
-- Plans are made once for each connection, perhaps while the tables are still tiny.
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
AS $$
DECLARE
    dead uuid[] := '{}';
    gone uuid[];
BEGIN
    PERFORM lock_presence();
    -- After an outage of the database every lease is late, and nobody has died.
    IF EXISTS (SELECT FROM node_leases WHERE id = node AND expires_at > now() + lease / 2) THEN
        dead := ARRAY(SELECT id FROM node_leases WHERE expires_at < now());
        DELETE FROM node_leases WHERE id = ANY (dead);
    END IF;
    UPDATE node_leases SET expires_at = now() + lease WHERE id = node;
    IF NOT FOUND THEN
        RAISE no_data_found;
    END IF;

    INSERT INTO attendance SELECT unnest(arrived), node ON CONFLICT DO NOTHING;
    WITH taken_back AS (
        DELETE FROM attendance a USING unnest(departed) d (id)
        WHERE (a.user_id, a.node_id) = (d.id, node) RETURNING a.user_id
    ), orphaned AS (
        DELETE FROM attendance a WHERE a.node_id = ANY (dead) RETURNING a.user_id
    )
    SELECT ARRAY(TABLE taken_back UNION TABLE orphaned) INTO gone;

    RETURN QUERY
    WITH came AS (
        INSERT INTO online_users SELECT unnest(arrived) ON CONFLICT DO NOTHING
        RETURNING user_id, true AS online
    ), went AS (
        DELETE FROM online_users o WHERE o.user_id = ANY (gone)
            AND NOT EXISTS (SELECT FROM attendance a WHERE a.user_id = o.user_id OFFSET 0)
        RETURNING user_id, false
    )
    SELECT c.user_id, c.online, clock_timestamp(), audience
    FROM (TABLE came UNION ALL TABLE went) c, presence_audience(c.user_id) audience
    WHERE audience <> '{}'
        AND NOT EXISTS (SELECT FROM hidden_presence h WHERE h.user_id = c.user_id OFFSET 0);
END $$;
REVOKE ALL ON FUNCTION report_attendance FROM PUBLIC;

-- Entrusted, so that being hidden cannot be told from being offline.
CREATE FUNCTION online_partners(among uuid[]) RETURNS uuid[] LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT o.user_id FROM online_users o
    WHERE o.user_id = ANY (among) AND partners_since(o.user_id) IS NOT NULL
        AND NOT EXISTS (SELECT FROM hidden_presence h WHERE h.user_id = o.user_id)
);
CALL entrust('online_partners(uuid[])');

-- Returns what partners must be told, if anything. Entrusted, because it reads who is online.
CREATE FUNCTION hide_presence(hidden boolean) RETURNS SETOF presence_change LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_presence();
    IF hidden THEN
        INSERT INTO hidden_presence VALUES (caller()) ON CONFLICT DO NOTHING;
    ELSE
        DELETE FROM hidden_presence WHERE user_id = caller();
    END IF;
    IF FOUND THEN
        RETURN QUERY SELECT o.user_id, NOT hidden, clock_timestamp(), presence_audience(o.user_id)
        FROM online_users o WHERE o.user_id = caller();
    END IF;
END $$;
CALL entrust('hide_presence(boolean)');
