-- The hot write chat:send.
-- Undo: DROP FUNCTION send_message.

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
