-- Reading, editing and erasing messages.

-- With EXISTS, the planner would also prepare a way through everybody's conversations.
CREATE POLICY member ON messages FOR SELECT TO spotter_app USING (
    coalesce(
        (SELECT true FROM conversations c WHERE c.id = conversation_id),
        number > ((SELECT group_views()) -> conversation_id::text)::integer
            AND sender_id <> ALL ((SELECT kept_apart())::uuid[])
    )
);
CREATE POLICY sender ON messages FOR INSERT TO spotter_app WITH CHECK (
    sender_id = caller() AND coalesce(
        (SELECT true FROM conversations c WHERE c.id = conversation_id), in_group(conversation_id)
    )
);

-- Spelled out, which is quicker and shorter than json_build_object().
CREATE FUNCTION message_text(m messages) RETURNS text LANGUAGE sql STABLE
RETURN concat(
    '{"id":"', m.id, '","conversationId":"', m.conversation_id, '","senderId":"', m.sender_id,
    '","number":', m.number, ',"body":', to_json(m.body), ',"clientId":', to_json(m.client_id),
    ',"sentAt":"', iso(m.sent_at), '"}'
);

-- The newest first. The planner takes every conversation for a short one, and left to itself it
-- would read and sort the whole of a long one for each page.
CREATE FUNCTION messages_before(conversation uuid, before integer, most integer)
RETURNS SETOF messages LANGUAGE plpgsql STABLE SET enable_sort = off AS $$
DECLARE
    -- Or a newcomer's first page would pass over all that the policy keeps from them. Within the
    -- query, coalesce() would be applied after the policy, and not to the index.
    after integer := coalesce((
        SELECT sees_after FROM group_members WHERE (user_id, group_id) = (caller(), conversation)
    ), 0);
BEGIN
    RETURN QUERY SELECT * FROM messages
    WHERE conversation_id = conversation AND number > after AND number < before
    ORDER BY number DESC LIMIT most;
END $$;

CREATE FUNCTION last_body(conversation uuid, last integer) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    body text := (
        SELECT m.body FROM messages m WHERE conversation_id = conversation AND number = last
    );
BEGIN
    IF body IS NULL THEN  -- It has been deleted.
        SELECT m.body INTO body FROM messages_before(conversation, last, 1) m;
    END IF;
    RETURN body;
END $$;

CREATE FUNCTION count_messages(conversation uuid, sender uuid, after integer) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT count(*) FROM messages
        WHERE conversation_id = conversation AND number > after AND sender_id = sender
    );
END $$;

-- Where its events are logged. It needs the owner's rights.
CREATE FUNCTION rooms_of_conversation(conversation uuid) RETURNS text[] LANGUAGE sql STABLE
RETURN (
    SELECT CASE WHEN user_a IS NULL THEN ARRAY['group:' || id]
        ELSE ARRAY['user:' || user_a, 'user:' || user_b] END
    FROM conversations WHERE id = conversation
);
REVOKE ALL ON FUNCTION rooms_of_conversation FROM PUBLIC;

-- Whether this is the remembered result of sending the message, or of editing it.
CREATE FUNCTION is_result_for(r remembered_results, m messages) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN r.subject = m.id
    OR r.subject = m.conversation_id AND starts_with(r.result, '@' || m.number::text || ' ');

-- Changes the caller's own message, and leaves its earlier text nowhere. The caller holds the
-- conversation's rooms. Entrusted, like the next, because the log and the results are not for
-- operations to change.
CREATE FUNCTION edit_message(conversation uuid, wanted integer, new_body text, new_mentions uuid[])
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    m messages;
    edited text;
    outsiders uuid[];
BEGIN
    UPDATE messages SET body = new_body
    WHERE (conversation_id, number, sender_id) = (conversation, wanted, caller()) RETURNING * INTO m;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    INSERT INTO message_details (conversation_id, number, mentions, edited_at)
    VALUES (conversation, wanted, nullif(new_mentions, '{}'), clock_timestamp())
    ON CONFLICT (conversation_id, number) DO UPDATE
    SET mentions = excluded.mentions, edited_at = excluded.edited_at, stand_in = NULL;
    edited := detailed_text(m);

    -- A slow phone may still be reading the log from before its user left, or was blocked.
    IF in_group(conversation) THEN
        outsiders := hidden_in_group(conversation, ARRAY[caller()], NULL) || ARRAY(
            SELECT user_id FROM group_members WHERE group_id = conversation AND left_after >= wanted
        );
    END IF;
    UPDATE room_events SET hidden_from = nullif(hidden_from || outsiders, '{}'), data = CASE
        WHEN name = 'chat:edited' THEN NULL
        WHEN subject = conversation THEN data
        ELSE message_event(edited, (data::json ->> 'expiresAt')::timestamptz)  -- Format 1's copy.
    END
    WHERE room = ANY (rooms_of_conversation(conversation)) AND name IN ('chat:message', 'chat:edited')
        AND (subject = m.id OR subject = conversation AND starts_with(data, '@' || wanted || ' '));
    UPDATE remembered_results r
    SET fingerprint = NULL, result = CASE subject WHEN conversation THEN result ELSE edited END
    WHERE user_id = caller() AND is_result_for(r, m);
    RETURN true;
END $$;
CALL entrust('edit_message(uuid, integer, text, uuid[])');

-- Deletes a message and its copies, and returns it: for its sender, for its group's moderator, or
-- for an administrator who has it as evidence. The caller holds the conversation's rooms.
CREATE FUNCTION erase_message(conversation uuid, wanted integer) RETURNS SETOF messages
LANGUAGE plpgsql AS $$
DECLARE
    erased messages;
BEGIN
    DELETE FROM messages m
    WHERE m.conversation_id = conversation AND m.number = wanted AND (
        m.sender_id = caller() OR moderates(conversation, wanted) OR EXISTS (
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
    WHERE subject = erased.id AND room = ANY (rooms_of_conversation(conversation));
    UPDATE remembered_results r SET result = NULL, fingerprint = NULL
    WHERE user_id = erased.sender_id AND is_result_for(r, erased);
    RETURN NEXT erased;
END $$;
CALL entrust('erase_message(uuid, integer)');
