-- What a message may have besides its text: a reply, mentions, pictures, and something shared.

CREATE POLICY reader ON message_details FOR SELECT TO spotter_app USING (
    (SELECT true FROM messages m WHERE (m.conversation_id, m.number)
        = (message_details.conversation_id, message_details.number))
);
CREATE POLICY sender ON message_details FOR INSERT TO spotter_app WITH CHECK (
    (SELECT sender_id = caller() FROM messages m WHERE (m.conversation_id, m.number)
        = (message_details.conversation_id, message_details.number))
);

CREATE FUNCTION detailed_text(m messages) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    details json := (
        SELECT json_strip_nulls(json_build_object(
            'replyTo', reply_to, 'mentions', mentions, 'attachments', attachments, 'shared', shared,
            'standIn', stand_in, 'editedAt', iso(edited_at)
        ))
        FROM message_details WHERE (conversation_id, number) = (m.conversation_id, m.number)
    );
BEGIN
    RETURN coalesce(
        left(message_text(m), -1) || ',' || nullif(substr(details::text, 2), '}'), message_text(m)
    );
END $$;

-- What a payload shares, as {kind, id}, or NULL.
CREATE FUNCTION shared_in(payload jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN payload ? 'workoutId' THEN '{"kind": "workout"}'::jsonb
    WHEN payload ? 'templateId' THEN '{"kind": "template"}'::jsonb
END || jsonb_set('{}', '{id}', coalesce(payload -> 'workoutId', payload -> 'templateId'));

-- The message for a report's evidence, with the words of what it shares as they are now. They come
-- from the function of (id uuid) that is marked `@shared_words KIND`. It needs the owner's rights.
CREATE FUNCTION as_evidence(m messages) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    message jsonb := detailed_text(m);
    thing uuid := message #>> '{shared, id}';
    words text := CASE message #>> '{shared, kind}' @shared_words(thing) END;
BEGIN
    RETURN coalesce(jsonb_set(message, '{shared, words}', to_jsonb(words)), message);
END $$;

-- A refusal, or NULL. A reply to a message that has gone meanwhile is taken: it may have been queued.
-- A function of (id uuid) that is marked `@may_share KIND` says whether the caller may share it.
CREATE FUNCTION why_not_detailed(conversation uuid, payload jsonb) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    last integer := coalesce(
        (SELECT last_number FROM conversations WHERE id = conversation),
        (SELECT last_number FROM groups WHERE id = conversation AND in_group(id))
    );
    kind text := shared_in(payload) ->> 'kind';
    thing uuid := shared_in(payload) ->> 'id';
    field text;
BEGIN
    IF last IS NULL THEN
        RETURN (no_such_conversation()).refusal;
    ELSIF (payload -> 'replyTo')::integer > last THEN
        RETURN past_last_message('replyTo');
    ELSIF NOT (CASE kind @may_share(thing) END) THEN
        RETURN refusal('not_found', 'No such ' || kind || ' to share.', kind || 'Id');
    END IF;
    SELECT 'attachmentIds[' || place - 1 || ']' INTO field
    FROM jsonb_array_elements_text(payload -> 'attachmentIds') WITH ORDINALITY given (id, place)
    WHERE NOT EXISTS (
        SELECT FROM attachments a
        WHERE a.id = given.id::uuid AND a.user_id = caller() AND a.number IS NULL
    )
    ORDER BY place LIMIT 1;
    RETURN CASE WHEN FOUND THEN
        refusal('not_found', field || ' must be an upload of the caller''s that is not sent yet.', field)
    END;
END $$;

-- An app that knows none of the details shows the body, so there always is one.
CREATE FUNCTION stand_in_body(payload jsonb) RETURNS text LANGUAGE sql STABLE
RETURN coalesce(
    'Shared a ' || (shared_in(payload) ->> 'kind'),
    'Sent ' || nullif(jsonb_array_length(payload -> 'attachmentIds'), 1)::text || ' pictures',
    'Sent a picture'
);

-- Returns the message as JSON.
CREATE FUNCTION store_with_details(m messages, payload jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    stand_in boolean := nullif(m.body IS NULL, false);
BEGIN
    m.body := coalesce(m.body, stand_in_body(payload));
    INSERT INTO messages SELECT m.*;
    WITH sent AS (
        UPDATE attachments a SET conversation_id = m.conversation_id, number = m.number
        FROM jsonb_array_elements_text(payload -> 'attachmentIds') WITH ORDINALITY given (id, place)
        WHERE a.id = given.id::uuid
        RETURNING place,
            jsonb_build_object('id', a.id, 'width', width, 'height', height, 'bytes', bytes) AS shown
    )
    INSERT INTO message_details
    SELECT m.conversation_id, m.number, (payload -> 'replyTo')::integer,
        (SELECT array_agg(id::uuid) FROM jsonb_array_elements_text(payload -> 'mentions') id),
        (SELECT jsonb_agg(shown ORDER BY place) FROM sent), shared_in(payload), stand_in;
    RETURN detailed_text(m);
END $$;
