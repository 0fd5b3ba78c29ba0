-- Reports and their evidence.

-- A moderator does not get to see who reported them.
CREATE POLICY moderator ON reports TO spotter_app
USING (administers(tenant_id) AND reported_id <> caller());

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
        SELECT coalesce(json_agg(message_text(m)::json ORDER BY number), '[]')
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
