-- Blocks, and ending and restoring what joins two people.

CREATE POLICY own ON blocks TO spotter_app USING (user_id = caller());

-- Everyone whom the caller has blocked, or who has blocked the caller. Entrusted, because blocks
-- are their maker's to read.
CREATE FUNCTION kept_apart() RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT blocked_id FROM blocks WHERE user_id = caller()
        UNION SELECT user_id FROM blocks WHERE blocked_id = caller()
    );
END $$;
CALL entrust('kept_apart()');

-- Ends what joins `who` to `other`, or to everyone for NULL, and returns what was still there.
-- The caller holds the rooms of all of them.
CREATE FUNCTION end_ties(who uuid, other uuid, cause parting) RETURNS SETOF tie
LANGUAGE plpgsql AS $$
BEGIN
    IF cause IN ('blocked', 'moved') THEN
        -- So that lifting a ban does not bring back what has been ended since.
        UPDATE matches SET end_cause = cause WHERE end_cause = 'withdrawn'
            AND who IN (user_a, user_b) AND coalesce(other, who) IN (user_a, user_b);
        UPDATE conversations SET close_cause = cause WHERE close_cause = 'withdrawn'
            AND who IN (user_a, user_b) AND coalesce(other, who) IN (user_a, user_b);
    END IF;
    RETURN QUERY
    WITH ended AS (
        UPDATE matches SET ended_at = clock_timestamp(), end_cause = cause
        WHERE ended_at IS NULL AND (
            user_a = who AND user_b = coalesce(other, user_b)
            OR user_b = who AND user_a = coalesce(other, user_a)
        )
        RETURNING *
    ), closed AS (
        UPDATE conversations SET closed_at = clock_timestamp(), close_cause = cause
        WHERE closed_at IS NULL AND (match_id IS NOT NULL OR cause <> 'unmatched') AND (
            user_a = who AND user_b = coalesce(other, user_b)
            OR user_b = who AND user_a = coalesce(other, user_a)
        )
        RETURNING *
    )
    SELECT m.id, c.id, coalesce(m.user_a, c.user_a), coalesce(m.user_b, c.user_b)
    FROM ended m FULL JOIN closed c ON c.match_id = m.id;
END $$;
REVOKE ALL ON FUNCTION end_ties FROM PUBLIC;

CREATE FUNCTION may_meet(a uuid, b uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN NOT EXISTS (SELECT FROM users WHERE id IN (a, b) AND status <> 'active')
    AND (SELECT count(DISTINCT tenant_id) FROM users WHERE id IN (a, b)) = 1
    AND NOT EXISTS (SELECT FROM blocks WHERE (user_id, blocked_id) IN ((a, b), (b, a)));
REVOKE ALL ON FUNCTION may_meet FROM PUBLIC;

-- Brings back what a withdrawal ended, and conversations without a match that a block closed, where
-- nothing stands between the two any more. A conversation's clock stood still meanwhile.
CREATE FUNCTION restore_ties(who uuid, other uuid) RETURNS SETOF tie LANGUAGE sql
BEGIN ATOMIC
    WITH revived AS (
        UPDATE matches SET ended_at = NULL, end_cause = NULL
        WHERE who IN (user_a, user_b) AND coalesce(other, who) IN (user_a, user_b)
            AND end_cause = 'withdrawn' AND may_meet(user_a, user_b)
        RETURNING *
    ), opened AS (
        UPDATE conversations SET closed_at = NULL, close_cause = NULL,
            expires_at = expires_at + (clock_timestamp() - closed_at)
        WHERE who IN (user_a, user_b) AND coalesce(other, who) IN (user_a, user_b)
            AND (close_cause = 'withdrawn' OR close_cause = 'blocked' AND match_id IS NULL)
            AND may_meet(user_a, user_b)
        RETURNING *
    )
    SELECT m.id, c.id, coalesce(m.user_a, c.user_a), coalesce(m.user_b, c.user_b)
    FROM revived m FULL JOIN opened c ON c.match_id = m.id;
END;
REVOKE ALL ON FUNCTION restore_ties FROM PUBLIC;

-- Whether the caller can have come across this person.
CREATE FUNCTION within_reach(other uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN other <> caller() AND (
    EXISTS (SELECT FROM users WHERE id = other AND tenant_id = caller_tenant())
    OR EXISTS (
        SELECT FROM conversations WHERE (user_a, user_b) IN ((caller(), other), (other, caller()))
    )
);
REVOKE ALL ON FUNCTION within_reach FROM PUBLIC;

-- The next three are entrusted, because they change what belongs to two people.
CREATE FUNCTION unmatch(other uuid) RETURNS SETOF tie LANGUAGE sql STRICT
BEGIN ATOMIC
    SELECT * FROM end_ties(caller(), other, 'unmatched');
END;
CALL entrust('unmatch(uuid)');

-- Does nothing if the person is not within reach. It is no way to read the name of someone who has
-- blocked the caller, moved away or deleted their account.
CREATE FUNCTION block_user(other uuid) RETURNS SETOF tie LANGUAGE sql STRICT
BEGIN ATOMIC
    INSERT INTO blocks (user_id, blocked_id, name)
    SELECT caller(), u.id, CASE
        WHEN u.id <> ALL (kept_apart()) AND u.tenant_id = caller_tenant() AND u.status <> 'deleted'
        THEN p.name
    END
    FROM users u JOIN profiles p ON p.user_id = u.id WHERE u.id = other AND within_reach(other)
    ON CONFLICT DO NOTHING;
    SELECT * FROM end_ties(caller(), other, 'blocked');
END;
CALL entrust('block_user(uuid)');

CREATE FUNCTION unblock_user(other uuid) RETURNS SETOF tie LANGUAGE sql STRICT
BEGIN ATOMIC
    WITH lifted AS (DELETE FROM blocks WHERE user_id = caller() AND blocked_id = other RETURNING *)
    INSERT INTO reunions SELECT user_id, blocked_id FROM lifted
    ON CONFLICT (user_id, other_id) DO UPDATE SET at = excluded.at;
    SELECT * FROM restore_ties(caller(), other);
END;
CALL entrust('unblock_user(uuid)');

-- NULL if nothing has kept the caller and this person apart lately. It needs the owner's rights.
CREATE FUNCTION reunited_at(other uuid) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (
    SELECT max(at) FROM reunions WHERE (user_id, other_id) IN ((caller(), other), (other, caller()))
);
