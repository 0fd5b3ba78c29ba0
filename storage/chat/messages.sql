-- Reading and erasing messages.

-- With EXISTS, the planner would also prepare a way through everybody's conversations.
CREATE POLICY member ON messages FOR SELECT TO spotter_app
USING ((SELECT true FROM conversations c WHERE c.id = conversation_id));
CREATE POLICY sender ON messages FOR INSERT TO spotter_app WITH CHECK (
    sender_id = caller() AND (SELECT true FROM conversations c WHERE c.id = conversation_id)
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
BEGIN
    RETURN QUERY SELECT * FROM messages WHERE conversation_id = conversation AND number < before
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
    WHERE user_id = erased.sender_id AND client_id = erased.client_id AND CASE subject
        WHEN conversation THEN starts_with(result, '@' || wanted || ' ') ELSE subject = erased.id
    END;
    RETURN NEXT erased;
END $$;
CALL entrust('erase_message(uuid, integer)');
