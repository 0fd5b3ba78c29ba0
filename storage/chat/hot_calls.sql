-- Sending a message, a read receipt, and typing.

-- Another pair's conversation locks nothing. A group's room does not depend on who is a member,
-- since a node remembers the answer.
-- @hot_rooms chat:send chat:read
CREATE FUNCTION chat_rooms(who uuid, payload jsonb) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    wanted uuid := payload ->> 'conversationId';
    room text;
BEGIN
    SELECT CASE
        WHEN who = user_a THEN 'user:' || user_b::text
        WHEN who = user_b THEN 'user:' || user_a::text
        WHEN user_a IS NULL THEN 'group:' || id::text
    END INTO room
    FROM conversations WHERE id = wanted;
    RETURN CASE WHEN room IS NOT NULL THEN ARRAY[room] END;
END $$;

CREATE FUNCTION no_such_conversation() RETURNS answer LANGUAGE sql STABLE
RETURN refused(refusal('not_found', 'No such conversation.', 'conversationId'));

CREATE FUNCTION past_last_message(field text) RETURNS text LANGUAGE sql STABLE
RETURN refusal('invalid', field || ' is past the conversation''s last message.', field);

CREATE FUNCTION message_event(message text, expires_at timestamptz) RETURNS text LANGUAGE sql STABLE
RETURN '{"message":' || message || ',"expiresAt":'
    || coalesce('"' || iso(expires_at) || '"', 'null') || '}';

-- @hot_call chat:send
CREATE FUNCTION store_message(payload jsonb, options jsonb) RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    m messages := ROW(
        payload ->> 'conversationId', NULL, gen_random_uuid(), caller(), payload ->> 'body',
        payload ->> 'clientId', clock_timestamp()
    );
    until timestamptz := m.sent_at + make_interval(secs => (options ->> 'chatTtl')::float8);
    a uuid;
    b uuid;
    message text;
    event text;
    reference text;
    subject uuid := m.id;
    quotes uuid[];
    has_details boolean := payload ?| '{replyTo, mentions, attachmentIds, workoutId, templateId}';
BEGIN
    IF has_details THEN
        message := why_not_detailed(m.conversation_id, payload);
        IF message IS NOT NULL THEN
            RETURN refused(message);
        END IF;
    END IF;
    -- One statement checks everything. Where no tenant has rules, nobody pays for applying them.
    UPDATE conversations
    SET last_number = last_number + 1, active_at = m.sent_at,
        expires_at = CASE WHEN match_id IS NOT NULL THEN until END
    WHERE id = m.conversation_id AND (expires_at > m.sent_at) IS NOT FALSE AND CASE
        WHEN EXISTS (SELECT FROM any_rules) THEN broken_rule('body', m.body) IS NULL ELSE true
    END
    RETURNING last_number, expires_at, user_a, user_b INTO m.number, until, a, b;
    IF NOT FOUND THEN
        m.number := next_number_in_group(m);
        IF m.number IS NULL THEN
            RETURN why_not_sent(m);
        END IF;
    END IF;
    IF has_details THEN
        message := store_with_details(m, payload);
    ELSE
        INSERT INTO messages
        VALUES (m.conversation_id, m.number, m.id, m.sender_id, m.body, m.client_id, m.sent_at);
        message := message_text(m);
    END IF;

    event := message_event(message, until);
    IF format_version() > 1 THEN
        subject := m.conversation_id;
        reference := concat('@', m.number, ' ', date_part('epoch', until - m.sent_at));
    ELSE
        quotes := ARRAY[m.sender_id];
    END IF;
    IF a IS NULL THEN
        RETURN ROW(NULL::text, message, subject, reference, ARRAY[
            to_group(m.conversation_id, 'chat:message', event, quotes, subject)
        ]);
    END IF;
    RETURN ROW(NULL::text, message, subject, reference, ARRAY[
        ROW('user:' || a::text, 'chat:message', event, NULL, quotes, subject)::announcement,
        ROW('user:' || b::text, 'chat:message', event, NULL, quotes, subject)::announcement
    ]);
END $$;

CREATE FUNCTION why_not_sent(m messages) RETURNS answer LANGUAGE plpgsql STABLE AS $$
DECLARE
    c conversations;
BEGIN
    SELECT * INTO c FROM conversations WHERE id = m.conversation_id;
    IF NOT FOUND AND NOT in_group(m.conversation_id) THEN
        RETURN no_such_conversation();
    END IF;
    RETURN refused(coalesce(
        CASE
            WHEN c.stage = 'archived' THEN
                refusal('expired', 'This conversation is archived.', 'conversationId')
            WHEN c.expires_at <= m.sent_at THEN
                refusal('expired', 'This conversation has expired. Reopen it.', 'conversationId')
        END,
        broken_rule('body', m.body),
        refusal('unavailable', 'The rules have just changed. Try again.')
    ));
END $$;

-- The reference is the message's number, and the lifetime that it gave its conversation.
-- @referred_result chat:send
CREATE FUNCTION referred_message(conversation uuid, reference text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT detailed_text(m) FROM messages m
        WHERE conversation_id = conversation AND number = number_in(reference)
    );
END $$;

-- @referred_event chat:message
CREATE FUNCTION referred_message_event(conversation uuid, reference text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    lifetime interval := make_interval(secs => nullif(split_part(reference, ' ', 2), '')::float8);
BEGIN
    RETURN (
        SELECT message_event(detailed_text(m), sent_at + lifetime) FROM messages m
        WHERE conversation_id = conversation AND number = number_in(reference)
    );
END $$;

CREATE FUNCTION number_in(reference text) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN substr(split_part(reference, ' ', 1), 2)::integer;

-- @hot_call chat:read
CREATE FUNCTION store_receipt(payload jsonb, options jsonb) RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    wanted uuid := payload ->> 'conversationId';
    number bigint := payload -> 'number';
    me uuid := caller();
    a uuid;
    b uuid;
    last integer;
    earlier integer;
    receipt text := concat('{"conversationId":"', wanted, '","userId":"', me, '","number":');
BEGIN
    UPDATE conversations
    SET read_a = CASE me WHEN user_a THEN number ELSE read_a END,
        read_b = CASE me WHEN user_b THEN number ELSE read_b END
    WHERE id = wanted AND number <= last_number
        AND number > CASE me WHEN user_a THEN read_a ELSE read_b END
    RETURNING user_a, user_b INTO a, b;
    IF FOUND THEN
        receipt := receipt || number::text || '}';
        RETURN ROW(NULL::text, receipt, NULL::uuid, NULL::text, ARRAY[
            ROW('user:' || a::text, 'chat:read', receipt, NULL, ARRAY[me], NULL)::announcement,
            ROW('user:' || b::text, 'chat:read', receipt, NULL, ARRAY[me], NULL)::announcement
        ]);
    END IF;

    SELECT last_number, CASE me WHEN user_a THEN read_a ELSE read_b END
    INTO last, earlier FROM conversations WHERE id = wanted;
    IF NOT FOUND THEN
        RETURN store_group_receipt(wanted, number, receipt, options);
    ELSIF number > last THEN
        RETURN refused(past_last_message('number'));
    END IF;
    RETURN ROW(NULL, receipt || earlier::text || '}', NULL, NULL, NULL)::answer;
END $$;

-- It asks after the call has arrived, so a block that was acknowledged before then is seen. A copy
-- of the answer in the node would be quicker, and could not promise that.
-- @hot_call chat:typing
CREATE FUNCTION relay_typing(payload jsonb, options jsonb) RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    wanted uuid := payload ->> 'conversationId';
    me uuid := caller();
    partner uuid;
    typing text := concat(
        '{"conversationId":"', wanted, '","userId":"', me, '","typing":', payload -> 'typing',
        ',"ttlMs":', options -> 'typingTtlMs', '}'
    );
    told announcement;
BEGIN
    SELECT CASE me WHEN user_a THEN user_b ELSE user_a END INTO partner
    FROM conversations WHERE id = wanted;
    IF FOUND THEN
        told := ROW('user:' || partner::text, 'chat:typing', typing, NULL, NULL, NULL)::announcement;
    ELSIF in_group(wanted) THEN
        told := to_group(wanted, 'chat:typing', typing, NULL, NULL);
        told.hidden_from := told.hidden_from || me;
    ELSE
        RETURN no_such_conversation();
    END IF;
    RETURN ROW(NULL::text, '{}'::text, NULL::uuid, NULL::text, ARRAY[told]);
END $$;
