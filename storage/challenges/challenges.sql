-- Who sees a challenge, and its standings.

CREATE POLICY own ON challenge_entries TO spotter_app USING (user_id = caller());

CREATE FUNCTION in_challenge(wanted uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM challenge_entries WHERE (challenge_id, user_id) = (wanted, caller()));
END $$;

-- A group's is the group's, whoever made it. Nobody finds a tenant's across a block with its maker.
CREATE FUNCTION may_see_challenge(c challenges) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF c.group_id IS NOT NULL THEN
        RETURN in_group(c.group_id);
    END IF;
    RETURN (c.tenant_id = caller_tenant()) IS TRUE
        AND ((c.created_by = ANY (kept_apart())) IS NOT TRUE OR in_challenge(c.id));
END $$;

CREATE POLICY known ON challenges FOR SELECT TO spotter_app USING (may_see_challenge(challenges));

-- @room_access challenge
CREATE FUNCTION challenge_access(wanted uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT created_at FROM challenges c WHERE id = wanted AND may_see_challenge(c));
END $$;

-- One page of the standings, and the caller's own row. Those who are kept apart from the caller are
-- left out before ranking and counting, since a gap would show where they stand. Entrusted, because
-- totals come from workouts that the caller may not read.
CREATE FUNCTION challenge_standings(wanted uuid, after_value numeric, after_user uuid, most integer)
RETURNS TABLE (
    user_id uuid, value numeric, rank bigint, name text, member_count bigint, is_on_page boolean
) LANGUAGE plpgsql STABLE SET jit = off AS $$
#variable_conflict use_column
DECLARE
    c challenges := (SELECT c FROM challenges c WHERE id = wanted AND may_see_challenge(c));
    apart uuid[] := kept_apart();
BEGIN
    RETURN QUERY
    WITH seen AS MATERIALIZED (
        SELECT user_id, challenge_value(c, e) AS value FROM challenge_entries e
        WHERE challenge_id = c.id AND user_id <> ALL (apart)
    ), page AS (
        SELECT * FROM seen
        WHERE after_value IS NULL OR value < after_value
            OR value = after_value AND user_id > after_user
        ORDER BY value DESC, user_id LIMIT most
    ), ranks AS (
        SELECT value, sum(count(*)) OVER (ORDER BY value DESC) - count(*) + 1 AS rank FROM seen
        WHERE value >= (SELECT min(value) FROM page) GROUP BY value
    ), shown AS (
        SELECT user_id, value, rank::bigint, true AS is_on_page FROM page JOIN ranks USING (value)
        UNION ALL
        SELECT user_id, value, (SELECT count(*) + 1 FROM seen WHERE value > own.value), false
        FROM seen own WHERE user_id = (SELECT caller())
    )
    SELECT s.user_id, s.value, s.rank, (SELECT p.name FROM profiles p WHERE p.user_id = s.user_id),
        everyone.count, s.is_on_page
    FROM (SELECT count(*) FROM seen) everyone LEFT JOIN shown s ON true
    WHERE c.id IS NOT NULL ORDER BY s.value DESC, s.user_id;
END $$;
CALL entrust('challenge_standings(uuid, numeric, uuid, integer)');

-- Entrusted, because an administrator does not see the challenges of other people's groups.
CREATE FUNCTION administers_challenge(wanted uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM challenges WHERE id = wanted AND administers(tenant_id));
END $$;
CALL entrust('administers_challenge(uuid)');
