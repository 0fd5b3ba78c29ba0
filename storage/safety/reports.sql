-- Reports and their evidence.

-- A moderator does not get to see who reported them.
CREATE POLICY moderator ON reports TO spotter_app
USING (administers(tenant_id) AND reported_id <> caller());

-- Returns the report's id, and the moderators to tell. It needs the owner's rights.
CREATE FUNCTION store_report(
    person uuid, tenant uuid, reason text, details text, conversation uuid, number integer,
    shown jsonb
) RETURNS TABLE (report_id uuid, moderators uuid[]) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO reports (
        tenant_id, reporter_id, reported_id, reason, details, conversation_id, message_number,
        evidence
    )
    SELECT coalesce(tenant, u.tenant_id), caller(), u.id, reason, details, conversation, number,
        jsonb_build_object(
            'username', u.username, 'name', p.name, 'bio', p.bio, 'photo', p.photo, 'messages', '[]'::jsonb
        ) || shown
    FROM users u JOIN profiles p ON p.user_id = u.id WHERE u.id = person
    RETURNING id, tenant_id INTO report_id, tenant;
    INSERT INTO reported_attachments
    SELECT a.id, store_report.report_id, a.keys FROM attachments a
    JOIN jsonb_path_query(shown, '$.messages[*].attachments[*].id') seen ON a.id = (seen #>> '{}')::uuid;
    moderators := ARRAY(
        SELECT id FROM users WHERE tenant_id = tenant AND id <> person
            AND role IN ('tenant_admin', 'org_admin', 'system_admin')
    );
    RETURN NEXT;
END $$;
REVOKE ALL ON FUNCTION store_report FROM PUBLIC;

-- Reports a person, or else somebody's message in this conversation with this number or id. Returns
-- no row if there is none. Entrusted, because the evidence may be closed to the caller by now:
-- unmatching, or removing them from a group, must not be a way to escape a report.
CREATE FUNCTION file_report(
    person uuid, conversation uuid, wanted_number integer, wanted_id uuid, reason text, details text
) RETURNS TABLE (report_id uuid, moderators uuid[]) LANGUAGE plpgsql AS $$
DECLARE
    seat group_members := (
        SELECT m FROM group_members m WHERE (m.user_id, m.group_id) = (caller(), conversation)
    );
    first integer := coalesce(seat.sees_after, 0) + 1;
    last integer := coalesce(seat.left_after, 2147483640);
    g groups := (SELECT g FROM groups g WHERE g.id = seat.group_id);
    reported messages;
    shown jsonb;
BEGIN
    IF person IS NULL THEN
        SELECT m.* INTO reported FROM messages m JOIN conversations c ON c.id = m.conversation_id
        WHERE c.id = conversation AND (caller() IN (c.user_a, c.user_b) OR c.id = g.id)
            AND m.sender_id <> caller() AND m.number BETWEEN first AND last
            AND (m.number = wanted_number OR m.id = wanted_id);
        person := reported.sender_id;
    ELSE
        conversation := (
            SELECT id FROM conversations
            WHERE (user_a, user_b) IN ((caller(), person), (person, caller()))
            ORDER BY last_number = 0, active_at DESC LIMIT 1
        );
    END IF;
    IF person IS NULL OR reported.id IS NULL AND NOT within_reach(person) THEN
        RETURN;
    END IF;
    -- A third person's words would outlive their erasure here.
    SELECT jsonb_build_object('messages', coalesce(jsonb_agg(message ORDER BY number), '[]'))
    INTO shown FROM (
        SELECT m.number, as_evidence(m) AS message FROM messages m
        WHERE m.conversation_id = conversation AND m.sender_id IN (caller(), person)
            AND m.number BETWEEN first AND least(reported.number + 5, last)
        ORDER BY m.number DESC LIMIT 30
    ) latest;
    IF g.id IS NOT NULL THEN
        shown := shown || jsonb_build_object('groupId', g.id);
    END IF;
    RETURN QUERY SELECT * FROM store_report(
        person, g.tenant_id, reason, details, conversation, reported.number, shown
    );
END $$;
CALL entrust('file_report(uuid, uuid, integer, uuid, text, text)');

-- Reports something else that a person has written, such as a group's name. Entrusted, as above.
CREATE FUNCTION file_content_report(person uuid, content jsonb, reason text, details text)
RETURNS TABLE (report_id uuid, moderators uuid[]) LANGUAGE plpgsql AS $$
BEGIN
    IF within_reach(person) THEN
        RETURN QUERY SELECT * FROM store_report(
            person, NULL, reason, details, NULL, NULL, jsonb_build_object('content', content)
        );
    END IF;
END $$;
CALL entrust('file_content_report(uuid, jsonb, text, text)');
