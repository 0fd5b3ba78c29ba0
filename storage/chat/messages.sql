-- Sending, reading and erasing messages.

CREATE POLICY member ON messages FOR SELECT TO spotter_app
USING (EXISTS (SELECT FROM conversations c WHERE c.id = conversation_id));
CREATE POLICY sender ON messages FOR INSERT TO spotter_app WITH CHECK (
    sender_id = caller() AND EXISTS (SELECT FROM conversations c WHERE c.id = conversation_id)
);

CREATE FUNCTION message_json(m messages) RETURNS json LANGUAGE sql STABLE
RETURN json_build_object(
    'id', m.id, 'conversationId', m.conversation_id, 'senderId', m.sender_id, 'number', m.number,
    'body', m.body, 'clientId', m.client_id, 'sentAt', iso(m.sent_at)
);

-- The newest first. The planner takes every conversation for a short one, and left to itself it
-- would read and sort the whole of a long one for each page.
CREATE FUNCTION messages_before(conversation uuid, before integer, most integer)
RETURNS SETOF messages LANGUAGE plpgsql STABLE SET enable_sort = off AS $$
BEGIN
    RETURN QUERY SELECT * FROM messages WHERE conversation_id = conversation AND number < before
    ORDER BY number DESC LIMIT most;
END $$;

-- Deletes a message and its copies, and returns it: for its sender, or for a moderator who has it
-- as evidence. The caller holds both members' rooms. Entrusted, because the log and the results are
-- not for operations to change.
CREATE FUNCTION erase_message(conversation uuid, wanted integer) RETURNS SETOF messages
LANGUAGE plpgsql AS $$
DECLARE
    erased messages;
BEGIN
    DELETE FROM messages m
    WHERE m.conversation_id = conversation AND m.number = wanted AND (
        m.sender_id = caller() OR EXISTS (
            SELECT FROM reports r, json_array_elements(r.evidence -> 'messages') shown
            WHERE r.reported_id = m.sender_id AND administers(r.tenant_id)
                AND shown ->> 'id' = m.id::text
        )
    )
    RETURNING m.* INTO erased;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    UPDATE room_events SET data = NULL
    WHERE subject = erased.id AND room = ANY (ARRAY(
        SELECT 'user:' || unnest(ARRAY[user_a, user_b]) FROM conversations WHERE id = conversation
    ));
    UPDATE remembered_results SET result = NULL, fingerprint = NULL
    WHERE user_id = erased.sender_id AND client_id = erased.client_id AND subject = erased.id;
    RETURN NEXT erased;
END $$;
CALL entrust('erase_message(uuid, integer)');

CREATE FUNCTION send_message(payload jsonb, options jsonb) RETURNS outcome LANGUAGE plpgsql AS $$
DECLARE
    wanted uuid := payload ->> 'conversationId';
    at timestamptz := clock_timestamp();
    c conversations;
    m messages;
    message text;
    event text;
BEGIN
    -- One statement checks everything. Only a tenant that has rules pays for applying them.
    UPDATE conversations
    SET last_number = last_number + 1, active_at = at,
        expires_at = CASE WHEN match_id IS NOT NULL
            THEN at + make_interval(secs => (options ->> 'chatTtl')::float8) END
    WHERE id = wanted AND (expires_at > at) IS NOT FALSE AND CASE
        WHEN EXISTS (SELECT FROM tenant_rules) THEN broken_rule('body', payload ->> 'body') IS NULL
        ELSE true
    END
    RETURNING * INTO c;
    IF NOT FOUND THEN
        SELECT * INTO c FROM conversations WHERE id = wanted;
        IF NOT FOUND THEN
            RETURN refuse('not_found', 'No such conversation.', 'conversationId');
        ELSIF c.stage = 'archived' THEN
            RETURN refuse('expired', 'This conversation is archived.', 'conversationId');
        ELSIF c.expires_at <= at THEN
            RETURN refuse('expired', 'This conversation has expired. Reopen it.', 'conversationId');
        END IF;
        RETURN coalesce(
            CASE WHEN broken IS NOT NULL THEN ROW(broken, NULL, NULL, NULL)::outcome END,
            refuse('unavailable', 'The rules have just changed. Try again.')
        ) FROM broken_rule('body', payload ->> 'body') broken;
    END IF;

    m.conversation_id := c.id;
    m.number := c.last_number;
    m.id := gen_random_uuid();
    m.sender_id := caller();
    m.body := payload ->> 'body';
    m.client_id := payload ->> 'clientId';
    m.sent_at := at;
    INSERT INTO messages SELECT (m).*;

    message := message_json(m);
    event := '{"message":' || message || ',"expiresAt":'
        || coalesce('"' || iso(c.expires_at) || '"', 'null') || '}';
    RETURN ROW(NULL, message, m.id, ARRAY[
        ROW('user:' || c.user_a, 'chat:message', event, NULL, ARRAY[m.sender_id], m.id),
        ROW('user:' || c.user_b, 'chat:message', event, NULL, ARRAY[m.sender_id], m.id)
    ]::announcement[])::outcome;
END $$;
