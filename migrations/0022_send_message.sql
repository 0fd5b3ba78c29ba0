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
    UPDATE conversations
    SET last_number = last_number + 1, active_at = at,
        expires_at = at + make_interval(secs => (options ->> 'chatTtl')::float8)
    WHERE id = wanted AND (expires_at > at) IS NOT FALSE
    RETURNING * INTO c;
    IF NOT FOUND THEN
        IF EXISTS (SELECT FROM conversations WHERE id = wanted) THEN
            RETURN refuse('expired', 'This conversation has expired.', 'conversationId');
        END IF;
        RETURN refuse('not_found', 'No such conversation.', 'conversationId');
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
    event := '{"message":' || message || '}';
    RETURN ROW(NULL, message, m.id, ARRAY[
        ROW('user:' || c.user_a, 'chat:message', event, NULL, ARRAY[m.sender_id], m.id),
        ROW('user:' || c.user_b, 'chat:message', event, NULL, ARRAY[m.sender_id], m.id)
    ]::announcement[])::outcome;
END $$;
