-- Parting two people, reports, and bans.
-- Undo: drop the functions and the type below; DROP TABLE bans, reports.

-- A match with its conversation, unless that was purged, or a conversation without a match.
CREATE TYPE tie AS (match_id uuid, conversation_id uuid, user_a uuid, user_b uuid);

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
    DELETE FROM blocks WHERE user_id = caller() AND blocked_id = other;
    SELECT * FROM restore_ties(caller(), other);
END;
CALL entrust('unblock_user(uuid)');

CREATE TABLE reports (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    tenant_id uuid NOT NULL REFERENCES tenants,
    reporter_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    reported_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    reason text NOT NULL,
    details text,
    -- No foreign key, and a copy of what the two wrote: a report outlives deletion and purge.
    conversation_id uuid,
    message_number integer,
    evidence json NOT NULL,
    status text NOT NULL DEFAULT 'open' CHECK (status IN ('open', 'actioned', 'dismissed')),
    note text,
    resolved_by uuid REFERENCES users ON DELETE SET NULL,
    resolved_at timestamptz,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON reports (tenant_id, status, created_at, id);
CREATE INDEX ON reports (reporter_id);
CREATE INDEX ON reports (reported_id);
CREATE INDEX ON reports (resolved_by);

CREATE TABLE bans (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    tenant_id uuid NOT NULL REFERENCES tenants,
    username text NOT NULL,
    -- What lifting the ban goes back to.
    earlier_status text NOT NULL,
    note text,
    banned_by uuid REFERENCES users ON DELETE SET NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON bans (tenant_id, created_at, user_id);
CREATE INDEX ON bans (banned_by);

CALL protect('reports', 'bans');

-- A moderator does not get to see who reported them.
GRANT SELECT, UPDATE (status, note, resolved_by, resolved_at) ON reports TO spotter_app;
CREATE POLICY moderator ON reports TO spotter_app
USING (administers(tenant_id) AND reported_id <> caller());

GRANT SELECT ON bans TO spotter_app;
CREATE POLICY moderator ON bans TO spotter_app USING (administers(tenant_id));

-- Reports a person, or else the partner's message in this conversation with this number or id.
-- Returns no row if there is none. Entrusted, because the evidence may be closed to the caller by
-- now: unmatching must not be a way to escape a report.
CREATE FUNCTION file_report(
    person uuid, conversation uuid, wanted_number integer, wanted_id uuid, reason text, details text
) RETURNS TABLE (report_id uuid, moderators uuid[]) LANGUAGE plpgsql AS $$
DECLARE
    reported messages;
    context json;
BEGIN
    IF person IS NULL THEN
        SELECT m.* INTO reported FROM messages m JOIN conversations c ON c.id = m.conversation_id
        WHERE c.id = conversation AND caller() IN (c.user_a, c.user_b) AND m.sender_id <> caller()
            AND (m.number = wanted_number OR m.id = wanted_id);
        person := reported.sender_id;
    ELSE
        conversation := (
            SELECT id FROM conversations
            WHERE (user_a, user_b) IN ((caller(), person), (person, caller()))
            ORDER BY last_number = 0, active_at DESC LIMIT 1
        );
    END IF;
    context := (
        SELECT coalesce(json_agg(message_json(m) ORDER BY number), '[]')
        FROM messages_before(conversation, coalesce(reported.number + 6, 2147483647), 30) m
    );
    RETURN QUERY
    INSERT INTO reports AS r (
        tenant_id, reporter_id, reported_id, reason, details, conversation_id, message_number,
        evidence
    )
    SELECT u.tenant_id, caller(), u.id, reason, details, conversation, reported.number,
        json_build_object(
            'username', u.username, 'name', p.name, 'bio', p.bio, 'photo', p.photo,
            'messages', context
        )
    FROM users u JOIN profiles p ON p.user_id = u.id WHERE u.id = person AND within_reach(person)
    RETURNING r.id, ARRAY(
        SELECT id FROM users WHERE tenant_id = r.tenant_id AND id <> person
            AND role IN ('tenant_admin', 'org_admin', 'system_admin')
    );
END $$;
CALL entrust('file_report(uuid, uuid, integer, uuid, text, text)');

-- Lets a report find its moderators without reading all of a tenant's users.
CREATE INDEX users_moderators ON users (tenant_id)
WHERE role IN ('tenant_admin', 'org_admin', 'system_admin');
